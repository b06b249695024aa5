// What TypeScript and the planner say of reshaping steps and selectors. Nothing here is compiled.
import { describe, expect, test } from "vitest";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { planToPipelines } from "../../ir/pipeline/from-plan.js";
import { printProgram } from "../../ir/pipeline/print.js";
import { Estimator } from "../../ir/statistics/estimate.js";
import { loadProject, plansOf, PRELUDE, schemaOf } from "../frontend/project.js";
import { outline, plansOfFrames } from "../ir/outline.js";

const TABLES = `import { cols } from "fuseq";
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const a = table("a", { id: t.i32, q1: t.f64, q2: t.i16.nullable(), s: t.string, d: t.date });
const b = table("b", { id: t.i32, l: t.list(t.string).nullable(), p: t.struct({ id: t.i8, y: t.bool.nullable() }).nullable() });
const q = cols.prefix("q");
`;

// The row type, then the columns that the plan gives.
const TYPES = [
  ['a.select("s", q)', "s: string; q1: number; q2: number | null", "s:string q1:f64 q2:i16?"],
  ['a.select(q, cols.type("date"), "q1")', "d: Day; q1: number; q2: number | null", "q2:i16? d:date q1:f64"],
  ['a.select<"s">("s")', "s: string", "s:string"],
  ['a.drop(cols.type("number").except("id"), cols.type(t.date))', "id: number; s: string", "id:i32 s:string"],
  ['a.select(cols.suffix("d").or(cols.name("s")).and(cols.pattern("*d**")))', "id: number; d: Day", "id:i32 d:date"],
  ['a.select(cols.all().except(cols.pattern("q*"), "d"))', "id: number; s: string", "id:i32 s:string"],
  [
    "a.select(cols.type(t.i32))",
    "id: number | undefined; q1: number | undefined; q2: number | null | undefined",
    "id:i32",
  ],
  ['a.select("id", "s").drop(cols.index(-1))', "id: number | undefined; s: string | undefined", "id:i32"],
  ['a.select("s", "q1").select("s", cols.pattern(/\\d/g))', "s: string; q1: number | undefined", "s:string q1:f64"],
  ['a.select(cols.type("integer").exactly("id", "q2"))', "id: number; q2: number | null", "id:i32 q2:i16?"],
  ["a.select(q).dropNulls(q).distinct(q).sort(q, asc(q))", "q1: number; q2: number", "q1:f64 q2:i16"],
  ["a.valueCounts(q)", "q1: number; q2: number | null; count: number", "q1:f64 q2:i16? count:int"],
  [
    'a.select(q, "s").join(a.select(q, "s"), { on: q, how: "left" })',
    "q1: number; q2: number | null; s: string; s_right: string | null",
    "q1:f64 q2:i16? s:string s_right:string?",
  ],
  [
    'a.select("id", q).renameWith(cols.dropPrefix("q")).renameWith(cols.upperCase).renameWith(cols.addSuffix("x"), cols.name("1", "2"))',
    'ID: number; "1x": number; "2x": number | null',
    "ID:i32 1x:f64 2x:i16?",
  ],
  [
    'a.select("id", "s").renameWith((name) => name + name, "s")',
    "[name: string]: string | number | undefined",
    "id:i32 ss:string",
  ],
  [
    'a.groupBy(cols.type("string")).agg((g) => g.across(["id", "d"], (c) => g.max(c), { suffix: "Max" }))',
    "s: string; idMax: number; dMax: Day",
    "s:string idMax:i32 dMax:date",
  ],
  [
    'a.agg((g) => ({ ...g.across(["s", "d"], (c) => g.list(c)), ...g.across(q, (c) => g.count(c)) }))',
    "s: readonly string[] | null; d: readonly Day[] | null; q1: number; q2: number",
    "s:list(t.string)? d:list(t.date)? q1:int q2:int",
  ],
  [
    'a.select("s", "d").window({ partitionBy: cols.type("string"), orderBy: desc(cols.index(1)) }, (w) => w.across("d", (c) => w.lag(c), { prefix: "old_" }))',
    "s: string; d: Day; old_d: Day | null",
    "s:string d:date old_d:date?",
  ],
  [
    'a.select((r) => ({ ...cols.map(r, q, (x) => x !== null), sum: cols.sum(r, q), min: cols.min(r, q), max: cols.max(r, "q2") }))',
    "q1: boolean; q2: boolean; sum: number; min: number; max: number | null",
    "q1:bool q2:bool sum:f64 min:f64 max:i16?",
  ],
  [
    'a.select((r) => ({ sum: cols.sum(r, cols.type(t.i16, t.i32)), max: cols.max(r, cols.type("date")) }))',
    "sum: number; max: Day",
    "sum:f64 max:date",
  ],
  ['b.drop("p").explode("l")', "id: number; l: string", "id:i32 l:string"],
  [
    'b.select("l").explode(cols.type("list"), { keepEmpty: true, index: "i" })',
    "l: string | null; i: number | null",
    "l:string? i:int?",
  ],
  [
    'b.select("l").pipe(<R extends { l: readonly string[] | null }>(f: Frame<R>) => f.explode("l").filter((r) => r.l !== ""))',
    "l: string",
    "l:string",
  ],
  [
    'b.drop("l").unnest("p", { prefix: "p_" })',
    "id: number; p_id: number | null; p_y: boolean | null",
    "id:i32 p_id:i8? p_y:bool?",
  ],
  [
    'a.select("s", q).unpivot(q, { name: "quarter" })',
    's: string; quarter: "q1" | "q2"; value: number | null',
    "s:string quarter:string value:f64?",
  ],
  [
    'a.groupBy("s").pivot("id", [1, 2], (g) => g.max((r) => r.d), { prefix: "n" })',
    "s: string; n1: Day | null; n2: Day | null",
    "s:string n1:date? n2:date?",
  ],
  [
    'a.groupBy("s").pivot("id", [7].map((n) => n), (g) => g.count())',
    "[name: string]: string | number | undefined",
    "s:string 7:int",
  ],
  ['a.select("s").select(cols.prefix(String("s")))', "s: string | undefined", "s:string"],
  ['a.groupBy("s").pivot("d", { x: day("2025-01-01") }, (g) => g.count())', "s: string; x: number", "s:string x:int"],
  [
    'a.groupBy("s").agg((g) => ({ all: g.list((r) => r.q2, { keepNulls: true }) }))',
    "s: string; all: readonly (number | null)[]",
    "s:string all:list(t.i16.nullable())",
  ],
];

// TypeScript works out whether a frame can stand in for a narrower one from the types of all its methods.
const STAND_INS = `
const standIns: [Frame<{ id: number }>, Frame<{ id: number | null }>, Frame<object>, Frame<unknown>] = [a, a, a, a];
const countBy = <Key extends "id" | "s">(key: Key) => a.groupBy(key).agg((g) => ({ n: g.count() })).sort(key, "n");
countBy("s").filter((r) => r.n > r.s.length);
`;

test("row types agree with the columns of the plan", async () => {
  const source = TYPES.map(
    ([frame, row], at) =>
      `const f${at} = ${frame}; const same${at}: Same<RowOf<typeof f${at}>, { ${row} }> = true; export const q${at} = query(() => ${frame});`,
  );
  const plans = await plansOf(TABLES + STAND_INS + source.join("\n"));
  TYPES.forEach(([frame, , columns], at) => {
    const expected = columns.split(" ").map((each) => each.replace(":", ": t.").replace("?", ".nullable()"));
    expect(schemaOf(plans.find(({ name }) => name === `q${at}`)), frame).toEqual(expected);
  });
});

test("type errors are sentences", async () => {
  const misuses = [
    ['a.explode("s")', "explode takes columns of lists or arrays."],
    ['a.unnest("s")', "unnest takes columns of structs."],
    ['b.explode("nope")', '"nope"'],
    ['a.drop(q, "nope")', '"nope"'],
    ["a.select((r) => ({ x: cols.sum(r, cols.all()) }))", "cols.sum takes columns that are all numbers"],
    ['a.select((r) => ({ x: cols.min(r, ["s", "d"]) }))', "cols.min takes columns of one kind"],
    ["a.select(q).filter((r) => r.id > 0)", "Property 'id' does not exist"],
    ["a.select(cols.index(0)).filter((r) => r.id > 0)", "'r.id' is possibly 'undefined'"],
    ['a.groupBy("id").pivot("s", [1], (g) => g.count())', "Type 'number' is not assignable to type 'string'"],
  ];
  const loaded = await loadProject({ "main.ts": PRELUDE + TABLES + misuses.map(([text]) => text).join(";\n") });
  expect(loaded.diagnostics).toMatchObject(misuses.map(([, text]) => ({ message: expect.stringContaining(text) })));
});

test("the build reports what types cannot", async () => {
  const mistakes = [
    ["a.explode(q)", "FQ201", 'explode takes lists and arrays, but "q1" is t.f64.'],
    ["b.explode()", "FQ201", "explode needs a column."],
    ['b.explode("l", { index: "id" })', "FQ203", 'two columns named "id"'],
    ['b.unnest("l")', "FQ201", 'unnest takes structs, but "l" is'],
    ['b.unnest("p")', "FQ203", 'two columns named "id"'],
    ['a.unpivot(q, "s")', "FQ207", 'cannot put "q1" (t.f64) and "s" (t.string) in one column.'],
    ['a.groupBy("s").pivot("id", [], (g) => g.count())', "FQ201", "pivot needs the values"],
    ['a.groupBy("s").pivot("id", [1, 1], (g) => g.count())', "FQ203", 'two columns named "1"'],
    ['a.groupBy("s").pivot("id", [null as never], (g) => g.count())', "FQ201", '"id" is t.i32, so it is never null.'],
    ['a.groupBy(cols.prefix("z")).agg((g) => ({ n: g.count() }))', "FQ202", 'cols.prefix("z") picks no column here.'],
    ['a.distinct(cols.type("list"))', "FQ202", "picks no column"],
    ["a.window({ partitionBy: q.except(q) }, (w) => ({ n: w.count() }))", "FQ202", "picks no column"],
    ['a.drop(q.except("q3"))', "FQ202", 'There is no column "q3" here.'],
    ["a.drop(cols.index(5))", "FQ201", "The index of a column here cannot be 5."],
    ['a.drop(cols.type(t.i32).exactly("q1"))', "FQ201", 'cols.type(t.i32) picks "id", which exactly leaves out.'],
    ['a.renameWith(() => "x", q)', "FQ203", 'two columns named "x"'],
    ["a.select((r) => ({ x: cols.sum(r, cols.index(0, 3)) }))", "FQ201", 'cols.sum cannot take "s" (t.string).'],
    ["a.select((r) => ({ x: cols.max(r, cols.prefix(r.s)) }))", "FQ201", "must be known at build time"],
  ];
  const queries = mistakes.map(([frame], at) => `export const q${at + 10} = query(() => ${frame});`);
  const { diagnostics } = await loadProject({ "main.ts": PRELUDE + TABLES + queries.join("\n") });
  expect(diagnostics).toMatchObject(
    mistakes.map(([, code, text]) => ({ code, message: expect.stringContaining(text) })),
  );
});

describe("the optimizer", async () => {
  const prelude = `const a = table("a", { k: t.i32, v: t.i32, l: t.list(t.i32), m: t.list(t.i32), pair: t.array(t.i32, 2) }, { rows: 100 });
    const b = table("b", { k: t.i32 });`;
  const [filtered, limited, checked, joined, counted, paired] = (
    await plansOfFrames(prelude, [
      'a.explode("l").filter((r) => r.v > 1 && r.l > r.k).select("l")',
      'a.sort("k").explode("l").limit(3).select("k")',
      'a.explode("l", "m").filter((r) => r.v > 1).select("k")',
      'a.explode("l").join(b, { on: "k" })',
      'a.sort("k").explode("l").agg((g) => ({ n: g.count() }))',
      'a.explode("pair")',
    ])
  ).map((query) => optimizePlan(query));

  test("moves predicates on other columns below explode, and carries only what is used", () => {
    expect(outline(filtered)).toMatch(/^a\.filter\(lt\(1, v\)\)\.repeat\(k\)\.filter\(/);
    expect(outline(counted)).toBe("a.repeat().group()");
  });

  test("leaves limits above it, and filters above its check of lengths", () => {
    expect(outline(limited)).toBe("a.sort(k).repeat(k).limit(3)");
    expect(outline(checked)).toBe("a.guard.filter(lt(1, v)).repeat(k)");
  });

  test("sends a join's keys to the scan below it", () => {
    expect(printProgram(planToPipelines(joined, { fuse: true })).match(/may filter/g)).toHaveLength(2);
  });

  test("estimates its rows", () => {
    expect([counted.plan.input.input, paired.plan].map((plan) => new Estimator().of(plan).rows.value)).toEqual([
      1000, 200,
    ]);
  });
});
