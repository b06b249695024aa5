// The Trace Event Format, as Perfetto and chrome://tracing read it. Its times are microseconds.
import type { Observed } from "./observer.js";
import type { ObservedRun } from "./trace-types.js";

/**
 * A run is shown as a process, with a track for itself, for each node, and for each thread or stream. So the slices of a
 * track never overlap, which the format forbids, however many runs share a file.
 */
export function chromeEvents(
  { nodes, spans, ...run }: ObservedRun & Omit<Observed, "run">,
  pid: number,
  details: object = {},
): object[] {
  const events: object[] = [{ name: "process_name", ph: "M", pid, tid: pid, args: { name: run.query } }];
  const tracks = new Map<string, number>();
  const instant = (milliseconds: number): number => Math.round(run.startedAt * 1000) + Math.round(milliseconds * 1000);

  function add(track: string, name: string, cat: string, start: number, end: number, args: object): void {
    const tid = tracks.get(track) ?? pid + tracks.size;
    if (!tracks.has(track)) {
      events.push({ name: "thread_name", ph: "M", pid, tid, args: { name: track } });
      tracks.set(track, tid);
    }
    events.push({ name, cat, ph: "X", ts: instant(start), dur: instant(end) - instant(start), pid, tid, args });
  }

  add("run", run.query, "run", 0, run.duration!, { ...run, ...details });
  for (const { start, end, ...node } of nodes)
    if (start !== undefined) add(`node ${node.id}`, node.label, "node", start, end!, node);
  for (const { track, activity, node, kernel, start, duration, count, busy } of spans) {
    const subject = node === undefined ? "" : ` ${node}: ${kernel ?? nodes[node]!.label}`;
    // The sum of two floats can pass the next span's start, which is a whole number of nanoseconds.
    const end = Math.round((start + duration) * 1e6) / 1e6;
    add(track, activity + subject, activity, start, end, { node, count, busy });
  }
  return events;
}
