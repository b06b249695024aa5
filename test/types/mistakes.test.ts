import { beforeAll, expect, test } from "vitest";
import { loadProject } from "../frontend/project.js";
import { PRELUDE } from "./typed-rows.js";

const value = (body) => `rows.select((r) => ({ c: ${body} }))`;
const declared = (type) => `table("other", { c: ${type} })`;

const MISTAKES = [
  [declared('t.timestamp("minutes" as never)'), "FQ201", '"minutes" is not a unit of time'],
  [declared('t.timestamp("s", "Mars/Olympus")'), "FQ201", "is not a time zone"],
  [declared('t.timestamp("s", "+25:00")'), "FQ201", "is not a time zone"],
  [declared("t.decimal(39, 0)"), "FQ201", "precision of a decimal cannot be 39"],
  [declared("t.decimal(4, 5)"), "FQ201", "scale of this decimal cannot be 5"],
  [declared("t.array(t.f64, 0)"), "FQ201", "length of an array cannot be 0"],
  [declared("t.array(t.array(t.f64, 1e6), 1e6)"), "FQ201", "2 GiB"],
  [declared("t.struct({})"), "FQ201", "at least one field"],
  [declared("t.list(1 as never)"), "FQ201", "has no type"],
  [
    declared("Array.from({ length: 33 }).reduce((type: any) => t.list(type), t.f64) as typeof t.f64"),
    "FQ201",
    "32 deep",
  ],
  [value('instant("2025-02-30", "s")'), "FQ201", "is not a timestamp"],
  [value('instant("2025-01-01T00:00:00.5Z", "s")'), "FQ201", "not a whole number of s"],
  [value('instant("2500-01-01", "ns")'), "FQ201", "does not fit in 64 bits"],
  [value('time("24:00")'), "FQ201", "is not a time of day"],
  [value('decimal("0.125", 2)'), "FQ201", "2 of them after the point"],
  [value("decimal(r.words[0]!, 2)"), "FQ307", "known at build time"],
  [value("r.at < r.seen!"), "FQ312", "compare a count of ms with a count of us"],
  [value("r.at + 1n < IN_SECONDS"), "FQ312", "compare a count of ms with a count of s"],
  [value("r.seen! + r.wait!"), "FQ312", "apply + to a count of us and a count of ms"],
  [value("r.cost * r.cost > r.cost"), "FQ312", "a decimal of scale 2 with a decimal of scale 4"],
  [value("r.seen ?? r.at"), "FQ312", "sometimes a count of us and sometimes a count of ms"],
  [value("[r.cost, r.huge]"), "FQ312", "sometimes a decimal of scale 2"],
  [value('(r.at + 1n) as Instant<"us">'), "FQ312", "take a count of ms as a count of us"],
  [value("r.cost > 100"), "FQ312", "with a number"],
  [value('r.at > day("2025-01-01")'), "FQ312", "with a date"],
  [value("r.at > r.wait!"), "FQ312", "a duration with a timestamp"],
  [value("decimalToNumber(r.cost, 3)"), "FQ312", "read a decimal of scale 2 as a decimal of scale 3"],
  [value("(r.at * 2n) as Instant"), "FQ311", "no unit or scale"],
  [value("r.huge! << 1n"), "FQ307", "more than 18 digits"],
  [value("r.point === r.deep.path[0]"), "FQ307", "by identity"],
  [value("r.deep.grid.length > 0 && [r.ints].includes(r.ints)"), "FQ307", "by identity"],
  [value("equals(r.ints, r.words)"), "FQ307", "cannot compare a number with a string"],
  [value("Math.hypot(...r.ints)"), "FQ307", "depends on the row"],
  [value("((r.deep.inner as { big: bigint }).big = 1n)"), "FQ304", "cannot change"],
  [value("r.k > 0 ? r.ints : r.words"), "FQ311", "and sometimes a"],
  [value('[1, "a"]'), "FQ311", "sometimes a number and sometimes a string"],
  [value("{}"), "FQ311", "an empty object"],
  [value("CYCLE"), "FQ311", "nested more than 32 deep"],
  ['rows.join(rows, { leftOn: "at", rightOn: "seen" })', "FQ207", "cannot be compared"],
  ['rows.join(rows, { leftOn: "cost", rightOn: "huge" })', "FQ207", "cannot be compared"],
  ['rows.join(rows, { leftOn: "wait", rightOn: "id" })', "FQ207", "cannot be compared"],
  ['rows.join(rows, { leftOn: "ints", rightOn: "reals" })', "FQ207", "cannot be compared"],
  ['rows.select("at").concat(rows.select((r) => ({ at: r.seen })))', "FQ207", "in one frame and"],
  ['rows.joinAsof(rows, { on: "at", tolerance: 5n })', "FQ201", "tolerance of joinAsof cannot be 5n"],
  ['rows.window({ orderBy: "at", frame: { range: [-5, 0] } }, (w) => ({ c: w.count() }))', "FQ206", "needs a unit"],
  ['rows.window({ orderBy: "id", frame: { hours: [-5, 0] } }, (w) => ({ c: w.count() }))', "FQ206", "a timestamp"],
  ["rows.agg((g) => ({ c: g.sum((r) => r.at) }))", "FQ206", "sum cannot be taken of t.timestamp"],
  ["rows.agg((g) => ({ c: g.topK((r) => r.x, 0) }))", "FQ206", "count of topK cannot be 0"],
];

const ROW_TYPES = [
  [
    'rows.groupBy("k").agg((g) => ({ a: g.sum((r) => r.price), b: g.sum((r) => r.wait), c: g.topK((r) => r.at, 2), d: g.list((r) => r.price), e: g.bottomK((r) => r.id, 2, { by: (r) => r.seen }), f: g.topK((r) => r.id, 2, { by: (r) => r.x }) }))',
    '{ k: number; a: Decimal<38, 2>; b: Duration<"ms">; c: readonly Instant<"ms", "Europe/Paris">[]; d: readonly Decimal<10, 2>[] | null; e: readonly number[] | null; f: readonly number[] }',
  ],
  [
    'rows.window({ orderBy: "at" }, (w) => ({ a: w.diff((r) => r.at), b: w.max((r) => r.id, { frame: { hours: [-1, 0] } }) })).select("a", "b", "bytes", "words")',
    '{ a: Duration<"ms"> | null; b: number; bytes: Uint8Array | null; words: readonly (string | null)[] }',
  ],
];

const HEAD = `${PRELUDE}const IN_SECONDS = instant("2025-01-01", "s"), CYCLE: { next?: object } = {};
CYCLE.next = CYCLE;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
${ROW_TYPES.map(([frame, row], at) => `const f${at} = ${frame}; const same${at}: Same<RowOf<typeof f${at}>, ${row}> = true;`).join("\n")}
`;

let diagnostics;

beforeAll(async () => {
  const queries = MISTAKES.map(([frame], index) => `export const q${index} = query(() => ${frame});`);
  ({ diagnostics } = await loadProject({ "main.ts": HEAD + queries.join("\n") }));
});

test("rows have the types that their lambdas see", () => {
  expect(diagnostics.filter(({ code }) => code.startsWith("TS"))).toEqual([]);
});

test.each(MISTAKES.map((each, index) => [...each, index]))("%s is %s", (_, code, text, index) => {
  const own = diagnostics.filter(({ span }) => span.line === HEAD.split("\n").length + index);
  expect(own.map((each) => `${each.code} ${each.message}`).join("\n")).toContain(text);
  expect(own[0].code).toBe(code);
});
