import fc from "fast-check";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { ulpsBetween } from "../lambdas/oracle.js";
import * as oracle from "./arithmetic-oracle.js";
import { compileKernels } from "./nvcc.js";
import { double, runKernel } from "./raw-driver.js";
import { isRealGpu } from "./support.js";
import { nvcc } from "./toolkit.js";

const seed = Number(process.env.FUSEQ_SEED ?? 1);
const SEEDS = Array.from({ length: 12 }, (_, index) => seed + index);
const sample = (arbitrary, count) => fc.sample(arbitrary, { seed, numRuns: count });
const range = (length) => Array.from({ length }, (_, index) => index);
const total = (values) => values.reduce((sum, value) => sum + value, 0);

// On a real GPU these tests check the oracles, and so that the simulator is held to what hardware does.
describe.skipIf(!nvcc)("kernels that nvcc compiles", () => {
  let ptx;
  beforeAll(async () => void (ptx = await compileKernels()));
  beforeEach(() => double.reset());
  afterAll(() => double.reset());

  /** The first array after a run with each seed. */
  const outcomes = (name, makeArguments, options = {}, at = 0) =>
    SEEDS.map((seed) => {
      double.set({ seed });
      const args = makeArguments();
      runKernel(ptx, name, args, options);
      return [...args[at]];
    });

  function mapRows(name, Values, edges, others) {
    const pairs = edges.flatMap((a, at) => edges.map((b) => [a, b, edges.at(-at)]));
    const rows = [...pairs, ...sample(fc.tuple(others, others, others), 300)];
    const expected = rows.map((row) => oracle[name](...row));
    const width = expected[0].length;
    const out = new Values(rows.length * width);
    runKernel(ptx, name, [Values.from(rows.flat()), out, rows.length], { blocks: 9, threads: 100 });
    return rows.map((row, at) => [row, [...out.subarray(at * width, (at + 1) * width)], expected[at]]);
  }

  const halves = [0.5, -0.5, 1.5, 2.5, -3.5];
  it.each([
    ["integers32", Int32Array, [0, 1, -1, 31, 32, 33, 0x80, 2 ** 31 - 1, 1 - 2 ** 31], fc.integer()],
    ["integers64", BigInt64Array, [0n, 1n, -1n, 1n << 32n, (1n << 63n) - 1n], fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)],
    ["doubles", Float64Array, [0, -0, NaN, Infinity, -Infinity, 5e-324, 1e-40, 2 ** 31, 1e19, ...halves], fc.double()],
    ["rounding", Float64Array, [1, 3, 2 ** 53, 2 ** 24 + 1], fc.bigInt(1n, 2n ** 60n).map(Number)],
  ])("%s are exact", (name, Values, edges, others) => {
    for (const [row, actual, expected] of mapRows(name, Values, edges, others))
      expect(actual, String(row)).toEqual(expected);
  });

  it("libdevice's functions are as close as NVIDIA says", () => {
    const moderate = fc.integer({ min: -2e7, max: 2e7 }).map((value) => value / 1e6);
    for (const [row, actual, expected] of mapRows("functions", Float64Array, [0, 0.5, 2, -3, NaN], moderate)) {
      const isClose = (value, at) => Object.is(value, expected[at]) || ulpsBetween(value, expected[at]) <= 3;
      expect(
        actual.map((value, at) => (isClose(value, at) ? expected[at] : value)),
        String(row),
      ).toEqual(expected);
    }
  });

  it("shuffles, votes, matches and reducing barriers", () => {
    const values = sample(fc.nat(20), 64);
    const expected = values.flatMap((value, thread) => {
      const lane = thread % 32;
      const warp = values.slice(thread - lane, thread - lane + 32);
      const ballot = (test) => warp.reduce((mask, each, at) => (test(each) ? mask | (1 << at) : mask), 0);
      return [
        ...[warp[(lane & 16) + (value % 16)], warp[lane % 8 < 3 ? lane : lane - 3], warp[lane + 5] ?? value],
        ...[warp[lane ^ 9], ballot((each) => each & 1), ballot((each) => each === value)],
        ...[+warp.every((each) => each > 0) + 2 * +warp.includes(7), thread - lane + warp.indexOf(value)],
        ...[value & 1 ? ballot((each) => each % 4 === 3) : -1, values.filter((each) => each > 5).length],
        1 + 2 * +values.every((each) => each > 5),
      ];
    });
    for (const out of outcomes("collectives", () => [Int32Array.from(values), new Int32Array(704)], { threads: 64 }, 1))
      expect(out).toEqual(expected);
  });

  it("atomics", () => {
    const values = sample(fc.integer(), 192);
    const make = () => [Int32Array.from(values), new Int32Array(8), BigUint64Array.of(1n)];
    const expected = [
      ...range(4).map((low) => values.filter((value) => (value & 3) === low).length),
      ...[Math.min(...values), Math.max(...values.map((value) => value >>> 0)) | 0, values.reduce((a, b) => a ^ b), 92],
    ];
    const product = BigInt.asUintN(
      64,
      values.reduce((result, value) => result * BigInt(value | 1), 1n),
    );
    for (const out of outcomes("atomics", make, { blocks: 3, threads: 64 }, 1)) expect(out).toEqual(expected);
    for (const out of outcomes("atomics", make, { blocks: 3, threads: 64 }, 2)) expect(out).toEqual([product]);
  });

  it("calls, recursion and every state space", () => {
    const fibonacci = (n) => (n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2));
    const bytes = Float64Array.of(0, 21);
    new Int32Array(bytes.buffer)[0] = 5;
    const expected = range(32).flatMap((lane) => [
      ...[5 + [(lane % 8) * lane, 100 + lane, 30][lane % 3], 42],
      ...[lane & 1 ? fibonacci(lane % 12) : 0 - (lane % 12), [2, 3, 5, -7][lane % 4]],
    ]);
    for (const out of outcomes("spaces", () => [new Int32Array(128), { bytes }])) expect(out).toEqual(expected);
  });

  it("grids and blocks of three dimensions", () => {
    const expected = range(12).flatMap((block) => range(42).map((thread) => block * 1000 + thread));
    for (const out of outcomes("coordinates", () => [new Int32Array(504)], { blocks: [2, 3, 2], threads: [7, 2, 3] }))
      expect(out).toEqual(expected);
  });

  const rows = range(1000);
  describe.each([
    {
      missing: "a barrier",
      right: [total(rows)],
      run: (isRight) => {
        const make = () => [Float64Array.from(rows), new Float64Array(1), rows.length, +!isRight];
        return outcomes("sum", make, { blocks: 3, threads: 128, sharedBytes: 32 }, 1);
      },
    },
    {
      missing: "a lock",
      right: [80],
      run: (isRight) =>
        outcomes("count", () => [Int32Array.of(0), Int32Array.of(0), +isRight], { blocks: 2, threads: 40 }),
    },
    {
      missing: "the synchronization of a warp",
      right: Array(32).fill(total(range(200))),
      run: (isRight) => outcomes("neighbours", () => [new Int32Array(32), +isRight]),
    },
  ])("a kernel that needs $missing", ({ right, run }) => {
    it("is right with it", () => expect(run(true)).toEqual(SEEDS.map(() => right)));

    it.skipIf(isRealGpu)("is wrong without, in a way that the seed decides", () => {
      const wrong = run(false);
      expect(wrong.filter((out) => String(out) !== String(right)).length).toBeGreaterThan(SEEDS.length / 3);
      expect(run(false)).toEqual(wrong);
    });
  });
});
