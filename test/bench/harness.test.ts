import { tableFromArrays } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { findDifference } from "../../bench/harness/compare.js";
import { parseOptions } from "../../bench/harness/options.js";
import { checkTargets } from "../../bench/harness/targets.js";
import { median, timeContenders, type Timing } from "../../bench/harness/timing.js";

describe("comparing answers", () => {
  const answer = (key: string[], total: (number | null)[]) => tableFromArrays({ key, total });
  const expected = answer(["a", "a", "b"], [1, 2, null]);

  it("allows rounding, and any order of rows that tie", () => {
    expect(findDifference(expected, answer(["a", "a", "b"], [2, 1 + 1e-12, null]), ["key"])).toBeUndefined();
    expect(findDifference(expected, answer(["b", "a", "a"], [null, 2, 1]))).toBeUndefined();
  });

  it.each([
    ["a wrong value", answer(["a", "a", "b"], [1, 2.000001, null]), /total in row 1 is 2.000001, not 2/],
    ["a zero for a null", answer(["a", "a", "b"], [1, 2, 0]), /is 0, not null/],
    ["NaN for a number", answer(["a", "a", "b"], [1, NaN, null]), /is NaN, not 2/],
    ["an infinity for a number", answer(["a", "a", "b"], [1, Infinity, null]), /is Infinity, not 2/],
    ["a wrong order", answer(["b", "a", "a"], [null, 2, 1]), /in row/],
    ["a missing row", answer(["a", "a"], [1, 2]), /2 rows, not 3/],
    ["other columns", tableFromArrays({ key: ["a"] }), /columns are key, not key,total/],
  ])("finds %s", (_, actual, message) => {
    expect(findDifference(expected, actual, ["key"])).toMatch(message);
  });

  it("compares integers exactly, whatever their type", () => {
    const counts = tableFromArrays({ n: BigInt64Array.of(10n ** 12n) });
    expect(findDifference(counts, tableFromArrays({ n: [1e12] }))).toBeUndefined();
    expect(findDifference(counts, tableFromArrays({ n: [1e12 + 1] }))).toMatch(/n in row 0/);
  });
});

describe("targets", () => {
  const took = (medianMs: number): Timing => ({ mode: "", medianMs, samplesMs: [medianMs] });

  it("are judged against their own baseline, if it ran", () => {
    const timings = { fuseq: took(2), DuckDB: took(20), Polars: took(8) };
    expect(checkTargets({ "faster peer": 5, DuckDB: 10, "one thread": 1.6 }, timings)).toEqual([
      { baseline: "faster peer", target: 5, speedup: 4, met: false },
      { baseline: "DuckDB", target: 10, speedup: 10, met: true },
    ]);
  });

  it("rest on medians", () => {
    expect([median([10, 2, 9]), median([4, 1, 2, 100])]).toEqual([9, 3]);
  });

  it("are not judged when a timed call fails", async () => {
    const fail = () => Promise.reject(new Error("out of memory"));
    const modes = [{ name: "failing", run: fail, answer: fail }];
    await expect(timeContenders([{ name: "fuseq", modes }])).rejects.toThrow("out of memory");
  });
});

describe("options", () => {
  it("have defaults, and take paths from the given folder", () => {
    const options = parseOptions(["--data", "files"], "/base");
    expect(options).toMatchObject({ scale: 1, threads: 2, strings: "utf8", dataDirectory: "/base/files" });
  });

  it.each([
    ["--scale big", /--scale takes a number/],
    ["--threads 1.5", /--threads takes a whole number/],
    ["--strings view", /utf8 or dictionary/],
    ["--scale 1 --data files", /not both/],
    ["--fast", /--fast/],
  ])("refuse %s", (args, message) => {
    expect(() => parseOptions(args.split(" "), "/base")).toThrow(message);
  });
});
