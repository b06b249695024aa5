import { expect, test } from "vitest";
import { loadProject, plansOf, PRELUDE, schemaOf } from "../frontend/project.js";

/** Each call with its TypeScript type and its column type. */
const IN_GROUPS = [
  ["g.count({ where: (r) => r.b })", "number", "t.int"],
  ["g.sum((r) => r.u, { where: (r) => r.b })", "bigint", "t.i64"],
  ["g.first((r) => r.d)", "Day", "t.date"],
  ["g.last((r) => r.n, { where: (r) => r.b })", "number | null", "t.i32.nullable()"],
  ["g.mode((r) => r.maybe)", "number | null", "t.i16.nullable()"],
  ["g.argMin((r) => r.s, (r) => r.x)", "string", "t.string"],
  ["g.argMax((r) => r.s, (r) => r.maybe)", "string | null", "t.string.nullable()"],
  ["g.any((r) => r.x > 0)", "boolean", "t.bool"],
  ["g.median((r) => r.big)", "number", "t.f64"],
  ["g.variance((r) => r.x)", "number | null", "t.f64.nullable()"],
  ["g.fold({ init: () => 0n, step: (s, r) => s + r.big, merge: (a, b) => a + b })", "bigint", "t.i64"],
];

const IN_WINDOWS = [
  ["g.rank()", "number", "t.int"],
  ["g.row.maybe", "number | null", "t.i16.nullable()"],
  ["g.lag((r) => r.d)", "Day | null", "t.date.nullable()"],
  ["g.diff((r) => r.d)", "number | null", "t.f64.nullable()"],
  ["g.diff((r) => r.big)", "bigint | null", "t.i64.nullable()"],
  ["g.forwardFill((r) => r.u)", "bigint", "t.u64"],
  ["g.mean((r) => r.x)", "number", "t.f64"],
  ["g.max((r) => r.n, { frame: { days: [-6, 0] } })", "number", "t.i32"],
  ["g.max((r) => r.n, { frame: { rows: [-Infinity, -1] } })", "number | null", "t.i32.nullable()"],
];

test.each([
  ['rows.groupBy("b").agg(', IN_GROUPS],
  ['rows.window({ orderBy: "d" }, ', IN_WINDOWS],
])("the results of %s…) have the right types", async (start, calls) => {
  const names = calls.map((_, index) => `c${index}`);
  const [query] = await plansOf(`
    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
    const f = ${start}(g) => ({ ${calls.map(([call], index) => `c${index}: ${call}`)} }));
    ${calls.map(([, type], index) => `const same${index}: Same<RowOf<typeof f>["c${index}"], ${type}> = true;`).join("\n")}
    export const q = query(() => f.select(${names.map((name) => `"${name}"`)}));`);
  expect(schemaOf(query)).toEqual(calls.map(([, , type], index) => `c${index}: ${type}`));
});

const agg = (call) => `rows.agg((g) => ({ y: ${call} }))`;
const window = (options, call = "w.count()") => `rows.window({ ${options} }, (w) => ({ y: ${call} }))`;
const fold = (init, step) => agg(`g.fold<any>({ init: () => ${init}, step: (s, r) => ${step}, merge: (a) => a })`);

const MISTAKES = [
  [agg("g.variance((r) => r.s as any)"), "variance cannot be taken of t.string."],
  [agg("g.correlation((r) => r.x, (r) => r.d)"), "correlation cannot be taken of t.f64 and t.date."],
  [agg("g.any((r) => r.x as any)"), "any cannot be taken of t.f64."],
  [agg("g.product((r) => r.big as any)"), "product cannot be taken of t.i64."],
  [agg("g.quantile((r) => r.x, 50)"), "The fraction cannot be 50."],
  [agg("g.quantile((r) => r.x, p.n)"), "The fraction must be known at build time."],
  [agg("g.min((r) => r.x, { when: true } as any)"), 'min has no option "when".'],
  [agg("g.max((r) => r.x, ((r: any) => r.b) as any)"), "max takes an object here"],
  [agg("g.count({ where: true as any })"), "where must be a function."],
  [agg("g.count({ where: (r) => r.x > g.count() })"), "not another aggregate"],
  [agg("g.fold({ init: () => 0 } as any)"), "The step of fold must be a function."],
  [fold("0", "r.s"), "state is sometimes number and sometimes string."],
  [fold("null", "(r.b ? undefined : r.x)"), "state is sometimes null and sometimes undefined."],
  [fold("({ a: 0 })", "({ a: 1, b: r.x })"), "more in it than the one that init gives"],
  [fold("null", "({ a: r.x })"), "state cannot be an object."],
  [fold("new Map()", "s"), "A lambda cannot call Map."],
  [window("", "w.sum((r) => r.x * w.row.x)"), "not another aggregate or w.row"],
  [window("", "w.lag((r) => r.x, 0.5)"), "The offset cannot be 0.5."],
  [window("", "w.ntile(0)"), "The number of buckets cannot be 0."],
  [window("", "w.diff((r) => r.s as any)"), "diff cannot be taken of t.string."],
  [window("", "w.ema((r) => r.x, { alpha: 2 })"), "alpha cannot be 2."],
  [window("", "w.ema((r) => r.x, { alpha: 0.5, span: 3 })"), "exactly one of alpha, span and halfLife"],
  [window("...({ order: 1 } as {})"), 'window has no option "order".'],
  [window('partitionBy: "nope" as any'), 'There is no column "nope" here.'],
  [window("frame: { rows: [2, 0] }"), "The frame [2, 0] can hold no row."],
  [window("frame: { rows: [-1.5, 0] }"), "The offset of a frame cannot be -1.5."],
  [window("frame: { rows: [p.n, 0] }"), "must be known at build time"],
  [window("frame: { rows: 3 as any }"), "A frame needs a start and an end."],
  [window("frame: { rows: [-2, -1] }"), "must hold the current row"],
  [window('orderBy: "x", frame: { days: [-1, 0] }'), "needs one order key, a date"],
  [window('orderBy: "d", frame: { range: [-1, 0] }'), "A range over dates needs a unit."],
  [window('orderBy: ["x", "n"], frame: { range: [-1, 0] }'), "needs one order key, a number or a bigint"],
];

test("each mistake gets one error on its own line, with a suggestion", async () => {
  const lines = MISTAKES.map(([frame], index) => `export const q${index} = query({ n: t.f64 }, (p) => ${frame});`);
  const { diagnostics } = await loadProject({ "main.ts": PRELUDE + lines.join("\n") });
  const firstLine = PRELUDE.split("\n").length;
  expect(diagnostics.map(({ span, message, suggestion }) => [span.line - firstLine, message, suggestion])).toEqual(
    MISTAKES.map(([, message], line) => [line, expect.stringContaining(message), expect.stringMatching(/\.$/)]),
  );
});
