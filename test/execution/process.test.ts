import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { buildSample } from "./artifact.js";

let out;
beforeAll(async () => {
  out = await buildSample();
});

const HEAD = `
import { readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { once } from "node:events";
import { makeTable } from "apache-arrow";
import * as queries from "./gen/index.js";
const addon = createRequire(import.meta.url)("./gen/" + readdirSync("gen").find((name) => name.endsWith(".node")));
const counting = (rows) => makeTable({ x: Int32Array.from({ length: rows }, (_, index) => index) });
const spawn = (workerData) => new Worker(new URL(import.meta.url), { workerData });
async function collect() {
  for (let i = 0; i < 5; i++) await sleep(10, gc());
}
`;

/** Runs a script in a process of its own, which must end by itself, and gives what it printed. */
function runScript(body, env = {}) {
  const cwd = join(out, "..");
  writeFileSync(join(cwd, "script.mjs"), HEAD + body);
  const options = { cwd, encoding: "utf8", timeout: 100_000, env: { ...process.env, ...env } };
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--expose-gc", "script.mjs"], options);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return JSON.parse(stdout);
}

describe("worker threads", () => {
  it("run queries side by side, also after others have ended", () => {
    const totals = runScript(`
      if (isMainThread) {
        const round = (factors) => Promise.all(factors.map(async (factor) => (await once(spawn(factor), "message"))[0]));
        console.log(JSON.stringify([...(await round([1, 2, 3])), ...(await round([4]))]));
      } else {
        parentPort.postMessage((await queries.total.rows({ data: counting(200000) }, { params: { factor: workerData } }))[0].y);
      }`);
    expect(totals).toEqual([1, 2, 3, 4].map((factor) => factor * 19_999_900_000));
  });

  it("can be terminated in mid-query, which frees all that they held", () => {
    const held = runScript(`
      if (isMainThread) {
        for (const name of ["endless", "sorted", "grouped"]) {
          const worker = spawn(name);
          await once(worker, "message");
          await sleep(15);
          await worker.terminate();
        }
        console.log(addon.memoryInUse());
      } else {
        const data = counting(1000000);
        parentPort.postMessage("starting");
        for (;;) await queries[workerData].run({ data });
      }`);
    expect(held).toBe(0);
  });
});

it("exits in mid-query", () => {
  expect(
    runScript(`queries.endless.run({ data: counting(10) }); await sleep(50); console.log(1); process.exit(0);`),
  ).toBe(1);
});

it("gives native memory back after results, errors, aborts and abandoned streams", () => {
  const { during, after, reported, growth } = runScript(`
    const data = counting(1000000);
    async function round() {
      await queries.grouped.run({ data });
      await queries.sorted.run({ data }, { memoryLimit: 5e6, spillLimit: 0 }).catch(() => {});
      await queries.endless.run({ data }, { signal: AbortSignal.timeout(5) }).catch(() => {});
      await queries.sorted.stream({ data }).next();
    }
    await collect();
    const [rss, external] = [process.memoryUsage.rss(), process.memoryUsage().external];
    const kept = [await queries.doubled.run({ data })];
    const [during, reported] = [addon.memoryInUse(), process.memoryUsage().external - external];
    kept.pop();
    for (let i = 0; i < 10; i++) await round();
    await collect();
    // Freed pages are kept for ten seconds, in case they are wanted again.
    await sleep(11_500);
    console.log(JSON.stringify({ during, reported, after: addon.memoryInUse(), growth: process.memoryUsage.rss() - rss }));`);
  expect(during).toBeGreaterThanOrEqual(8_000_000);
  expect(reported).toBeGreaterThanOrEqual(7_000_000);
  expect(after).toBe(0);
  expect(growth).toBeLessThan(40_000_000);
});

it("frees a loop's large results without marking a large heap for each", () => {
  const { markings, most } = runScript(`
    const { PerformanceObserver, constants } = await import("node:perf_hooks");
    globalThis.heap = Array.from({ length: 16 }, () => new Array(2 ** 21).fill(0.5));
    const [data, params] = [counting(20), { text: "x".repeat(2 ** 22) }];
    const run = () => queries.repeated.run({ data }, { params, tuning: { morselRows: 1 } });
    await run();
    await collect();
    let [markings, most] = [0, 0];
    new PerformanceObserver((list) => {
      markings += list.getEntries().filter(({ detail }) => detail.kind === constants.NODE_PERFORMANCE_GC_MAJOR).length;
    }).observe({ entryTypes: ["gc"] });
    for (let i = 0; i < 16; i++) most = Math.max(most, await run().then(addon.memoryInUse));
    await sleep(10);
    console.log(JSON.stringify({ markings, most }));`);
  expect(markings).toBeLessThan(7);
  expect(most).toBeLessThan(8 * 20 * 2 ** 22);
});

it("takes its instruction set from the environment", () => {
  const rows = runScript(`console.log(JSON.stringify(await queries.doubled.rows({ data: counting(2) })));`, {
    FUSEQ_INSTRUCTION_SET: "x86-64-v2",
  });
  expect(rows).toEqual([{ y: 0 }, { y: 2 }]);
});
