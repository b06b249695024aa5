import { describe } from "vitest";
import { KINDS, randomRows } from "../operators/data.js";
import { columnsOf, itIsCloseToNode } from "./close.js";

const X = "(r) => (r.i8N === null ? null : r.i8N / 8 + (r.id % 13))";
const Y = "(r) => r.u8 + (r.id % 7) / 4";
const WHERE = "{ where: (r) => r.boolN }";

const moments = [
  ...["variance", "stddev", "skew", "kurtosis"].map((name) => `g.${name}(${X})`),
  `g.variance(${Y}, { population: true, where: (r) => r.bool })`,
  `g.covariance(${X}, ${Y})`,
  `g.correlation(${X}, ${Y}, ${WHERE})`,
  "g.stddev((r) => r.u64N)",
  "g.product((r) => (r.boolN === null ? null : r.boolN ? 1.125 : -0.875))",
  "g.any((r) => r.boolN)",
  "g.all((r) => r.i8 < 127)",
  `g.count(${WHERE})`,
  `g.count((r) => r.i8N, ${WHERE})`,
  ...["sum", "mean", "min", "max"].map((name) => `g.${name}((r) => r.i32, ${WHERE})`),
  "g.fold({ init: () => 0, step: (s, r) => s | r.u16, merge: (a, b) => a | b })",
];

const picks = [
  ...["string", "stringN", "f32N", "u64N", "bool", "dateN"].flatMap((column) => [
    `g.first((r) => r.${column})`,
    `g.last((r) => r.${column})`,
    `g.argMin((r) => r.id, (r) => r.${column})`,
    `g.argMax((r) => r.stringN, (r) => r.${column})`,
  ]),
  `g.first((r) => r.string, ${WHERE})`,
  "g.argMin((r) => r.i8, (r) => r.i64)",
  "g.argMax((r) => r.i8, (r) => r.i64)",
];

const collections = [
  ...KINDS.flatMap((kind) => [`g.countDistinct((r) => r.${kind}N)`, `g.mode((r) => r.${kind}N)`]),
  "g.countDistinct((r) => r.id % 700)",
  "g.mode((r) => (r.id * r.id) % 1009)",
  ...["stringN", "f64", "i64N"].map((column) => `g.approxCountDistinct((r) => r.${column})`),
  ...["f64N", "u64", "id"].map((column) => `g.median((r) => r.${column})`),
  ...[0, 0.3, 1].map((fraction) => `g.quantile(${X}, ${fraction})`),
  `g.median(${Y}, ${WHERE})`,
];

const own = [
  `(({ n, big, top: [a, b] }) => n + Number(big % 1000n) + 1000 * a + b)(g.fold({
    init: () => ({ n: 0, big: 0n, top: [-1, -1] as [number, number] }),
    step(s, r) {
      s.n += r.i8N ?? 0;
      s.big += BigInt(r.u32);
      if (r.id > s.top[1]) s.top = [Math.max(s.top[0], r.id), Math.min(s.top[0], r.id)];
      return s;
    },
    merge: (a, b) => ({
      n: a.n + b.n,
      big: a.big + b.big,
      top: [Math.max(a.top[0], b.top[0]), Math.max(Math.min(a.top[0], b.top[0]), a.top[1], b.top[1])] as [number, number],
    }),
  }, ${WHERE}))`,
  `g.fold<string | null>({
    init: () => null,
    step: (s, r) => (s === null || r.string < s ? r.string : s),
    merge: (a, b) => (a === null || (b !== null && b < a) ? b : a),
  }, { where: (r) => r.string.length > 7 })`,
  `g.fold({
    init: () => 0,
    step(s, r) { let b = r.u16 * 6 + r.u8 * 6; while (b > 0) [s, b] = [b, s % b]; return s; },
    merge(a, b) { while (b > 0) [a, b] = [b, a % b]; return a; },
  })`,
];

const whole = (measures) => `all.agg((g) => ${columnsOf(measures)})`;
const by = (key, measures) =>
  `all.withColumns((r) => ({ key: ${key} })).groupBy("key").agg((g) => ${columnsOf(measures)}).sort("key")`;

describe("aggregates", () => {
  itIsCloseToNode(
    {
      wholeMoments: whole(moments),
      fewGroupsOfMoments: by("r.bool", moments),
      wholeOthers: whole([...picks, ...collections, ...own]),
      groupedOthers: by("r.id < 1500 ? r.id % 3 : r.id % 401", [...picks, ...collections, ...own]),
      fewGroupsOfOthers: by("r.boolN", ["g.last((r) => r.id)", "g.median((r) => r.id)", own[2]]),
      onlyDistinct: whole(["g.countDistinct((r) => r.stringN)"]),
      onlyDistinctByKey: by("r.i8N", ["g.countDistinct((r) => r.f64N)"]),
    },
    [randomRows(2600, 1), randomRows(9, 2), []],
    { vectors: ["wholeMoments"], unoptimized: ["fewGroupsOfMoments", "fewGroupsOfOthers"] },
  );
});
