import { openSync, readdirSync, readFileSync, readlinkSync, readSync } from "node:fs";
import { PerformanceObserver } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";

const schedule = openSync("/proc/thread-self/schedstat");
const text = Buffer.alloc(80);

/** The CPU time of this thread, as of the kernel's last tick. */
const threadMilliseconds = () => parseInt(text.latin1Slice(0, readSync(schedule, text, 0, text.length, 0))) / 1e6;

/**
 * The longest time between two turns of the event loop during some work: by the clock, in this thread's CPU time, which
 * other processes do not add to, and in that without V8's collections, which depend on what the program keeps.
 */
export async function stallsOf(work) {
  const [gaps, collections] = [[], []];
  const observer = new PerformanceObserver((list) => collections.push(...list.getEntries()));
  observer.observe({ entryTypes: ["gc"] });
  let [start, used] = [performance.now(), threadMilliseconds()];
  const timer = setInterval(() => {
    const [end, total] = [performance.now(), threadMilliseconds()];
    if (end - start > 2) gaps.push({ start, end, cpu: total - used });
    [start, used] = [end, total];
  }, 1);
  await work();
  await sleep(5);
  clearInterval(timer);
  observer.disconnect();
  const longest = { wall: 0, cpu: 0, own: 0 };
  for (const { start, end, cpu } of gaps) {
    longest.wall = Math.max(longest.wall, end - start);
    longest.cpu = Math.max(longest.cpu, cpu);
    if (cpu <= longest.own) continue;
    const within = collections.filter(({ startTime }) => startTime >= start && startTime < end);
    const outside = within.reduce((rest, { duration }) => rest - duration, end - start);
    longest.own = Math.max(longest.own, (cpu * outside) / (end - start));
  }
  return longest;
}

/** Lets finalizers run, and what they close. */
export async function collect() {
  for (let round = 0; round < 4; round++) await sleep(15, globalThis.gc());
}

function linkOf(descriptor) {
  try {
    return readlinkSync(`/proc/self/fd/${descriptor}`);
  } catch {
    return "";
  }
}

/** What the process holds. It leaves out the file of a trace, which stays open for a second, and that of a sanitizer. */
export function holdings({ addon, spillDirectory, outputs }) {
  return {
    native: addon.memoryInUse(),
    heap: process.memoryUsage().heapUsed,
    resident: process.memoryUsage.rss(),
    threads: Number(/^Threads:\s+(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))[1]),
    handles: readdirSync("/proc/self/fd").filter((each) => !/trace\.ndjson|\/report\./.test(linkOf(each))).length,
    leftovers: readdirSync(spillDirectory).length + readdirSync(outputs).length,
  };
}
