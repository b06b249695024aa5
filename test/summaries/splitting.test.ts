// Partitions and groups that are large enough, for a small morsel, to be shared among threads.
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { compileSource } from "../support/compile.js";
import { runInNode } from "../support/reference.js";
import { instructionSets } from "../support/settings.js";
import { columnsOf, expectClose, SPLITTING } from "./close.js";

const PRELUDE = `
import { query, t, table } from "fuseq";
const all = table("all", { id: t.i32, part: t.i32, at: t.i32, x: t.f64.nullable(), s: t.string.nullable() });
`;
const X = "(r) => r.x";
const SEED = Number(process.env.FUSEQ_SEED ?? 1);

const window = (functions) =>
  `all.window({ partitionBy: "part", orderBy: "at" }, (w) => ${columnsOf(functions)}).drop("part", "at", "x", "s")`;

const inFrames = (frames, calls) =>
  frames.flatMap((frame) => calls.map((call) => `w.${call}, { frame: { ${frame} } })`));

const WIDE = ["rows: [-Infinity, 0]", "rows: [-70, 40]", "rows: [30, Infinity]", "range: [-9, 0]", "range: [2, 30]"];

const measures = columnsOf([
  ...[0, 0.001, 0.25, 0.5, 0.999, 1].map((fraction) => `g.quantile(${X}, ${fraction})`),
  "g.median((r) => r.id, { where: (r) => r.s !== null })",
  ...["x", "s"].flatMap((name) => [`g.mode((r) => r.${name})`, `g.countDistinct((r) => r.${name})`]),
  "g.max((r) => r.s)",
]);

const checkedSum = (frame) => `all.window({ orderBy: "at" }, (w) => ({ sum: w.fold({
  init: () => 0,
  step(sum, r) { if (r.x === null) throw new Error("no x"); return sum + r.x; },
  merge: (a, b) => a + b,
}, { frame: { ${frame} } }) }))`;

const QUERIES = {
  carried: window([
    ...["denseRank()", "rank()", "cumeDist()"].map((call) => `w.${call}`),
    ...["forwardFill", "backwardFill"].map((name) => `w.${name}((r) => r.s)`),
    "w.interpolate((r) => (r.s === null ? null : r.id))",
    ...[0.01, 0.5].map((alpha) => `w.ema((r) => (r.s === null ? null : r.id), { alpha: ${alpha} })`),
    ...inFrames(WIDE, ["sum((r) => r.id"]),
    `w.fold<string | null>({
      init: () => null,
      step: (most, r) => (most === null || (r.s !== null && r.s > most) ? r.s : most),
      merge: (a, b) => (a === null || (b !== null && b > a) ? b : a),
    }, { frame: { rows: [-Infinity, 0] } })`,
  ]),
  ranked: window([
    ...inFrames(WIDE, [`quantile(${X}, 0.3`, `mode(${X}`, "countDistinct((r) => r.s"]),
    ...inFrames(["rows: [-2, 0]"], [`median(${X}`, "mode((r) => r.s"]),
    `w.quantile(${X}, 1)`,
  ]),
  whole: `all.agg((g) => ${measures})`,
  grouped: `all.groupBy("part").agg((g) => ${measures}).sort("part")`,
};

const OTHERS = {
  copy: "all",
  fading: `all.window({}, (w) => ({ slow: w.ema(${X}, { alpha: 0.999 }), none: w.ema(${X}, { alpha: 1 }) }))`,
  checked: checkedSum("range: [-200, -100]"),
};

/** Each gives the columns of a row from its `id`, a random whole number, and the number of rows. */
const SHAPES = {
  "different values": (id, random) => ({ part: 0, at: id, x: random, s: `a rather long string ${random}` }),
  "long ties and gaps": (id, random, count) => ({
    part: 0,
    at: [0, 0, 0, 3, 20, 20, 21, 90][random % 8],
    x: id % 3 === 0 ? null : [-0, 0, 1, NaN, Infinity, -5, 7][random % 7],
    s: id % (count >> 2) === 5 ? `${id}` : null,
  }),
  "hot keys among rare ones": (id, random) => ({
    part: id % 5 < 4 ? (id % 5) % 3 : (random % 50) - 25,
    at: random % 61,
    x: Math.floor(Math.sqrt(random % 900)),
    s: `${random % 97}`,
  }),
  "two halves": (id, _, count) => ({
    part: 0,
    at: id >> 2,
    x: id < count / 2 ? -1 : 1,
    s: id < count / 2 ? null : "s",
  }),
  "only nulls": () => ({ part: 0, at: 0, x: null, s: null }),
};

const rowsOf = (shape, count) =>
  fc
    .sample(fc.nat(1e6), { numRuns: count, seed: SEED, unbiased: true })
    .map((random, id) => ({ id, ...SHAPES[shape](id, random, count) }));

const SCHEDULES = [
  ...SPLITTING,
  ...[1, 2, 3].map((threads) => ({ threads, tuning: { ...SPLITTING[0].tuning, morselRows: 64 } })),
];

let built;
beforeAll(async () => {
  built = await compileSource(fileOf({ ...QUERIES, ...OTHERS }, PRELUDE), {
    instructionSets: instructionSets.slice(-1),
  });
});

describe.each(Object.keys(SHAPES))("with %s", (shape) => {
  it.each(Object.keys(QUERIES))("%s", async (name) => {
    const rows = rowsOf(shape, QUERIES[name].includes(".agg(") ? 3000 : 170);
    const wanted = runInNode(fileOf({ only: QUERIES[name] }, PRELUDE), { all: rows }).only();
    const all = await built.copy.run({ all: rows });
    for (const options of SCHEDULES)
      expectClose(await built[name].rows({ all }, options), wanted, JSON.stringify(options));
  });
});

it("keeps an infinite moving average, however far it fades", async () => {
  const all = rowsOf("different values", 600).map((row) => ({ ...row, x: row.id === 3 ? Infinity : row.x }));
  const rows = await built.fading.rows({ all }, { threads: 2, tuning: { ...SPLITTING[0].tuning, morselRows: 512 } });
  expect(rows.slice(3).map(({ slow }) => slow)).toEqual(Array(597).fill(Infinity));
  expect(rows.map(({ none }) => none)).toEqual(all.map(({ x }) => x));
});

it.each(SCHEDULES)("lets a step throw only for a row that is in a frame (%j)", async (options) => {
  const rowsAt = (...places) =>
    places.flatMap(([at, x]) => Array.from({ length: 40 }, (_, id) => ({ id, part: 0, at, x, s: null })));
  const rows = await built.checked.rows({ all: rowsAt([0, 1], [150, null], [400, 2], [500, null]) }, options);
  expect(rows.map(({ sum }) => sum)).toEqual([0, 40, 0, 80].flatMap((sum) => Array(40).fill(sum)));
  await expect(built.checked.rows({ all: rowsAt([0, null], [150, 1]) }, options)).rejects.toThrow("no x");
});
