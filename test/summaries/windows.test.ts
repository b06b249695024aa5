import { describe } from "vitest";
import { randomRows } from "../operators/data.js";
import { columnsOf, itIsCloseToNode } from "./close.js";

const X = "(r) => (r.i8N === null ? null : r.i8N / 8 + (r.id % 13))";

const ranks = ["rowNumber()", "rank()", "denseRank()", "percentRank()", "cumeDist()", "ntile(4)", "count()"].map(
  (call) => `w.${call}`,
);

const ordered = [
  "w.ntile(1000)",
  "w.lag((r) => r.stringN)",
  "w.lead((r) => r.u64, 3)",
  "w.lag((r) => r.boolN, -2)",
  "w.lead((r) => r.dateN, 0)",
  "w.lead((r) => r.id, 2 ** 52)",
  "w.diff((r) => r.i32N)",
  "w.diff((r) => BigInt(r.u32), 2)",
  "w.percentChange((r) => r.f64N)",
  ...["stringN", "f32N", "i8"].flatMap((name) => [
    `w.forwardFill((r) => r.${name})`,
    `w.backwardFill((r) => r.${name})`,
  ]),
  "w.interpolate((r) => (r.bool ? r.u8N : null))",
  "w.interpolate((r) => (r.bool ? r.u8N : null), { by: (r) => r.date })",
  ...["alpha: 0.25", "span: 5", "halfLife: 2"].map((smoothing) => `w.ema(${X}, { ${smoothing} })`),
  "w.row.u8 - w.mean((r) => r.u8)",
  "w.row.stringN",
];

const aggregates = [
  "w.count()",
  "w.count({ where: (r) => r.boolN })",
  "w.sum((r) => r.i32N)",
  `w.mean(${X})`,
  `w.stddev(${X})`,
  `w.covariance(${X}, (r) => r.id)`,
  "w.min((r) => r.f64N)",
  "w.max((r) => r.stringN)",
  "w.first((r) => r.stringN)",
  "w.last((r) => r.i64N)",
  "w.argMax((r) => r.id, (r) => r.i8N)",
  "w.any((r) => r.boolN)",
  `w.median(${X})`,
  "w.countDistinct((r) => r.stringN)",
  "w.mode((r) => r.stringN)",
  "w.fold({ init: () => 0, step: (s, r) => s ^ r.id, merge: (a, b) => a ^ b })",
];

const FRAMES = {
  rows: ["[-Infinity, -1]", "[0, Infinity]", "[-5, -2]", "[3, 40]", "[0, 0]"],
  range: ["[-Infinity, 0]", "[0, 0]", "[-1.25, 0]", "[0.25, 2000]"],
};

/** The first and the last row of a frame, and their number, tell exactly what it holds. */
const probe = (frame) => ["first", "last", "count"].map((name) => `w.${name}((r) => r.id, { frame: { ${frame} } })`);

const window = (options, functions, ...kept) =>
  `all.window({ ${options} }, (w) => ${columnsOf(functions)}).drop(${UNUSED.filter((name) => !kept.includes(name))})`;

const [row] = randomRows(1, 1);
const UNUSED = Object.keys(row)
  .filter((name) => name !== "id")
  .map((name) => `"${name}"`);

describe("windows", () => {
  itIsCloseToNode(
    {
      byStrings: window('partitionBy: "stringN", orderBy: [desc("string"), asc("i64N", { nulls: "first" })]', ranks),
      byNumbers: window('partitionBy: ["f64N", "u64N", "bool"], orderBy: "f32N"', ranks, '"stringN"'),
      inIncomingOrder: window("", [...ranks, "w.lag((r) => r.id)", "w.sum((r) => r.id)"]),
      onePartition: window('orderBy: desc("i16N")', [...ranks, "w.lag((r) => r.id)"]),
      neighbours: window('partitionBy: "u8N", orderBy: "date"', ordered),
      wholePartitions: window('partitionBy: "i8N"', aggregates),
      rolling: window('partitionBy: "boolN", orderBy: "u16", frame: { rows: [-3, 1] }', aggregates),
      cumulative: window('partitionBy: "u8", orderBy: "i8", frame: { rows: [-Infinity, 0] }', aggregates),
      frames: window('partitionBy: "bool", orderBy: "f64N"', [
        ...Object.entries(FRAMES).flatMap(([unit, extents]) => extents.flatMap((each) => probe(`${unit}: ${each}`))),
        "w.quantile((r) => r.u64N, 0.8, { frame: { rows: [2, 9] } })",
        "w.mode((r) => r.f64, { frame: { range: [-2000, -0.25] } })",
        "w.countDistinct((r) => r.i64N, { frame: { rows: [-6, -3] }, where: (r) => r.boolN })",
      ]),
      days: window('orderBy: desc("dateN", { nulls: "first" })', [
        ...probe("days: [-1, 0]"),
        ...probe("days: [1, 20000]"),
      ]),
      bigints: window('orderBy: desc("u64N")', [...probe("range: [-1, 0]"), ...probe("range: [1, 1]")]),
      afterFilter: `all.filter((r) => r.id % 5 === 1).window({ partitionBy: "u8" }, (w) => ({ id: w.rowNumber() })).select("id", "u8")`,
    },
    [randomRows(300, 3), randomRows(1, 2), []],
    { vectors: ["byNumbers"], unoptimized: ["afterFilter", "days"] },
  );
});
