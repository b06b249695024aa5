import { LargeUtf8, Table, tableFromArrays, Utf8, Utf8View, vectorFromArray } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { compareDigests, digestOf, findDifference } from "../../bench/harness/compare.js";
import { parseOptions } from "../../bench/harness/options.js";
import { formatReport, summarizeSuite } from "../../bench/harness/report.js";
import { checkTargets } from "../../bench/harness/targets.js";
import { enter, median, type Timing } from "../../bench/harness/timing.js";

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

describe("checksums", () => {
  const LONG = "longer than a view holds";
  const answer = (key: (string | null)[], n: (number | null)[], type = new Utf8()) =>
    new Table({ key: vectorFromArray(key, type), n: vectorFromArray(n) });
  const expected = answer(["a", "a", LONG, null], [0, -2, null, 2 ** 40]);
  const checksums = (parts: Table[]) => digestOf(parts, ["key"], 0);
  const check = async (...parts: Table[]) => compareDigests(await checksums([expected]), await checksums(parts));

  it("do not depend on types, batches or the order of rows that tie", async () => {
    expect(await check(answer(["a", "a", LONG, null], [-2, -0, null, 2 ** 40], new Utf8View()))).toBeUndefined();
    expect(await check(answer(["a", "a", LONG, null], [0, -2, null, 2 ** 40], new LargeUtf8()))).toBeUndefined();
    expect(await check(expected.slice(0, 1), expected.slice(1))).toBeUndefined();
    const encoded = tableFromArrays({ key: ["a", "a", LONG, null], n: [0n, -2n, null, 1n << 40n] });
    expect(await check(encoded)).toBeUndefined();
  });

  it.each([
    ["a wrong string", answer(["a", "b", LONG, null], [0, -2, null, 2 ** 40]), /other values in key$/],
    ["an empty string for a null", answer(["a", "a", LONG, ""], [0, -2, null, 2 ** 40]), /other values in key$/],
    ["a zero for a null", answer(["a", "a", LONG, null], [0, -2, 0, 2 ** 40]), /other values in n$/],
    ["errors that cancel out", answer(["a", "a", LONG, null], [-1, -1, null, 2 ** 40]), /other values in n$/],
    ["values in the wrong rows", answer(["a", "a", LONG, null], [0, null, -2, 2 ** 40]), /not in the right rows/],
    ["a wrong order", answer(["a", LONG, "a", null], [0, null, -2, 2 ** 40]), /another order/],
    ["a missing row", expected.slice(1), /3 rows, not 4/],
  ])("find %s", async (_, actual, message) => {
    expect(await check(actual)).toMatch(message);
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

  describe("of a suite", () => {
    const measured = (speedup?: number) => ({
      ...{ name: "q", strings: "utf8", inputRows: 1, resultRows: 1, speedup, targets: [] },
      timings: speedup ? { fuseq: took(1), DuckDB: took(speedup), Polars: took(100) } : { fuseq: took(1) },
    });
    const report = (...speedups: (number | undefined)[]) =>
      formatReport({
        setup: { answersChecked: speedups[0] !== undefined, versions: {} },
        suites: [summarizeSuite({ name: "s", workloads: [{}, {}], target: 2 }, speedups.map(measured))],
        builds: [],
        processes: [],
        failures: [],
      });

    it("are for the geometric mean of all its workloads", () => {
      expect(report(0.5, 18)).toMatch(/geometric mean of 2 +\| 2x +\| 3.00x +\| met/);
      expect(report(0.25, 9)).toMatch(/1.50x +\| MISSED/);
      expect(report(18)).toMatch(/18.0x +\| incomplete/);
    });

    it("are not judged without the peers", () => {
      expect(report(undefined, undefined)).toMatch(/NOT CHECKED/);
      expect(report(undefined, undefined)).not.toMatch(/Verdict/);
    });
  });

  it("rest on medians", () => {
    expect([median([10, 2, 9]), median([4, 1, 2, 100])]).toEqual([9, 3]);
  });

  it("are not judged when a timed call fails", async () => {
    const fail = () => Promise.reject(new Error("out of memory"));
    const modes = [{ name: "failing", run: fail, answer: fail }];
    await expect(enter({ name: "fuseq", modes })).rejects.toThrow("out of memory");
  });
});

describe("options", () => {
  it("have defaults, and take paths from the given folder", () => {
    const options = parseOptions(["--data", "files"], "/base");
    expect(options).toMatchObject({ scale: 1, threads: 2, engines: "all", dataDirectory: "/base/files" });
  });

  it.each([
    ["--scale big", /--scale takes a number/],
    ["--threads 1.5", /--threads takes a whole number/],
    ["--strings view", /utf8 or dictionary/],
    ["--engines duckdb", /all or fuseq/],
    ["--rounds 0", /--rounds takes a whole number/],
    ["--scale 1 --data files", /not both/],
    ["--fast", /--fast/],
  ])("refuse %s", (args, message) => {
    expect(() => parseOptions(args.split(" "), "/base")).toThrow(message);
  });
});
