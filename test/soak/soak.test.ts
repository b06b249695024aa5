// A slice of the soak, which asserts only counts. `npm run test:soak` sets FUSEQ_SOAK_RUNS, and judges times too.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { promisify } from "node:util";
import { beforeAll, describe, expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { scratchFolder } from "../support/compile.js";
import { sanitizer } from "../support/sanitizers.js";
import { buildSoak } from "./artifact.js";
import { endings } from "./endings.js";

const isFull = process.env.FUSEQ_SOAK_RUNS !== undefined && !sanitizer;
const RUNS = Number(process.env.FUSEQ_SOAK_RUNS ?? 1000);
const STALL_MILLISECONDS = 20;
const MB = 1e6;

let artifact;
beforeAll(async () => {
  artifact = await buildSoak();
});

function print(title, rows) {
  const names = Object.keys(Object.values(rows)[0]);
  const cell = (value) => (typeof value === "number" ? String(Math.round(value * 10) / 10) : value).padStart(11);
  const line = (label, cells) => label.padEnd(32) + cells.map(cell).join("");
  const lines = Object.entries(rows).map(([label, row]) => line(label, Object.values(row)));
  process.stdout.write(`\n${[line(title, names), ...lines].join("\n")}\n`);
}

describe(`${RUNS} mixed runs`, () => {
  let samples, stalls, latencies, warnings;
  beforeAll(async () => {
    const seed = Number(process.env.FUSEQ_SEED ?? 1);
    const job = { artifact, folder: scratchFolder(), seed, runs: RUNS, rounds: isFull ? 10 : 2, withLarge: isFull };
    const script = ["--expose-gc", packagePath("test/soak/run.js"), JSON.stringify(job)];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, script);
    ({ samples, stalls, latencies } = JSON.parse(stdout));
    warnings = stderr;
    if (!isFull) return;
    const held = samples.map(({ done, native, heap, resident, threads, handles }) => [
      `${done} runs`,
      { native: native / MB, heap: heap / MB, resident: resident / MB, threads, handles },
    ]);
    print("Held, with memory in MB", Object.fromEntries(held));
    // The first round loads and compiles JavaScript.
    stalls = {
      ...Object.fromEntries(samples.slice(2).map(({ done, stall }) => [`mix up to ${done}`, stall])),
      ...stalls,
    };
    print("Longest stall in ms", stalls);
    print("A short query in ms", latencies);
  }, 3_600_000);

  it("all end as they should, with no warning", () => {
    expect({ done: samples.at(-1).done, warnings }).toEqual({ done: RUNS, warnings: "" });
  });

  it.each(["native", "handles", "listeners", "leftovers"])("leave %s as before", (name) => {
    expect(samples.map((each) => each[name])).toEqual(samples.map(() => samples[0][name]));
  });

  it("start no more threads than the pool may have, and one that returns memory", () => {
    const most = samples[0].threads + Math.max(4, availableParallelism()) + 1;
    for (const { threads } of samples) expect(threads).toBeLessThanOrEqual(most);
  });

  describe.runIf(isFull)("in full", () => {
    // Pages are kept for reuse, so the least of some rounds shows a leak best.
    it.each([
      ["heap", 2 * MB],
      ["resident", 50 * MB],
    ])("keep %s memory flat", (name, slack) => {
      const least = (some) => Math.min(...some.map((each) => each[name]));
      expect(least(samples.slice(-3))).toBeLessThan(least(samples.slice(3, 6)) + slack);
    });

    it(`never keep the event loop for ${STALL_MILLISECONDS} ms, but for V8's collections`, () => {
      expect(Object.entries(stalls).filter(([, { own }]) => own > STALL_MILLISECONDS)).toEqual([]);
    });

    it("answer a short query beside a long one", () => {
      for (const { median } of Object.values(latencies)) expect(median).toBeLessThan(STALL_MILLISECONDS);
    });
  });
});

describe("in mid-query, while it spills and writes", () => endings(() => artifact));
