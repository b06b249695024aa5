import { describe, expect, test } from "vitest";
import { hasLoop, postOrder } from "../../ir/expr/traverse.js";
import { exprsOfPlan } from "../../ir/plan/traverse.js";
import { plansOf, schemaOf } from "./project.js";

const planOf = async (steps: string, before = "") =>
  (await plansOf(`${before}\nexport const q = query(() => rows.${steps});`))[0]!;

const columnOf = (expression: string) => planOf(`select((r) => ({ out: ${expression} }))`);

describe("the type of a column, and whether it takes a check", () => {
  test.each([
    ["r.n", "t.i32", false],
    ["r.u", "t.u64", false],
    ["r.maybe", "t.i16.nullable()", false],
    ["r.maybe!", "t.i16", true],
    ["r.b ? r.n : null", "t.i32.nullable()", false],
    ["r.b ? r.n : undefined", "t.i32.nullable()", false],
    ["[1, 2][r.n]", "t.f64.nullable()", false],
    ["[1, 2][r.n]!", "t.f64", true],
    ["r.n + 0", "t.f64", false],
    ["+r.n", "t.f64", false],
    ["Math.floor(r.n)", "t.f64", false],
    ["r.maybe ?? 0", "t.f64", false],
    ["r.maybe === null || r.x < 0 ? 0 : r.maybe * 2", "t.f64", false],
    ["r.big / 2n", "t.i64", false],
    ["r.big + 1n", "t.i64", true],
    ["r.u >> 1n", "t.i64", false],
    ["r.u | 1n", "t.i64", true],
    ["BigInt(r.n) * BigInt(r.n)", "t.i64", false],
    ["r.d + 1", "t.f64", false],
    ["r.d as number", "t.f64", false],
    ["(r.d + 1) as Day", "t.date", true],
    ['r.b ? r.d : day("2025-01-01")', "t.date", false],
    ["year(r.d)", "t.f64", false],
    ["null as string | null", "t.string.nullable()", false],
    ["r.x > 0", "t.bool", false],
  ])("%s is %s", async (expression, type, checks) => {
    const query = await columnOf(expression);
    expect([schemaOf(query), query.plan.input.kind === "guard"]).toEqual([[`out: ${type}`], checks]);
  });

  test("generic helpers keep dates and nulls", async () => {
    const helper = `const later = <R, K extends keyof R>(f: Frame<R>, a: K, b: K) =>
      f.select((r) => ({ out: (r[a] > r[b] ? r[a] : r[b]) as any }));`;
    const dates = await planOf('withColumns(() => ({ e: day("2020-01-01") })).pipe((f) => later(f, "d", "e"))', helper);
    expect(schemaOf(dates)).toEqual(["out: t.date"]);
    expect(schemaOf(await planOf('pipe((f) => later(f, "n", "maybe"))', helper))).toEqual(["out: t.f64.nullable()"]);
  });

  test("aggregates", async () => {
    const measures = `agg((g) => ({ rows: g.count(), some: g.count((r) => r.maybe), ints: g.sum((r) => r.n),
      bigs: g.sum((r) => r.u), mean: g.mean((r) => r.n), first: g.min((r) => r.d), top: g.max((r) => r.maybe),
      spread: g.max((r) => r.x)! - g.min((r) => r.x)! }))`;
    const shared = ["rows: t.int", "some: t.int", "ints: t.int", "bigs: t.i64"];
    const last = ["top: t.i16.nullable()", "spread: t.f64"];
    const whole = [...shared, "mean: t.f64.nullable()", "first: t.date.nullable()", ...last];
    expect(schemaOf(await planOf(measures))).toEqual(whole);
    const grouped = ["s: t.string", ...shared, "mean: t.f64", "first: t.date", ...last];
    expect(schemaOf(await planOf(`groupBy("s").${measures}`))).toEqual(grouped);
  });
});

describe("steps", () => {
  test("columns keep their places and their identity", async () => {
    const query = await planOf(
      'select("s", "n", "x").withColumns((r) => ({ copy: r.n, s: r.x > 0 })).rename({ n: "x", x: "n" }).drop("n")',
    );
    expect(schemaOf(query)).toEqual(["s: t.bool", "x: t.i32", "copy: t.i32"]);
    expect(query.outputs[1]!.column).toBe(query.outputs[2]!.column);
  });

  test("names are any text", async () => {
    const [query] = await plansOf(`export const q = query(() =>
      table("a b", { ["__proto__"]: t.i8, 'say "hi"': t.i8, 7: t.i8, "": t.i8, constructor: t.i8 })
        .withColumns((r) => ({ ["__proto__"]: r.__proto__ + r[7] + r[""] + r.constructor }))
        .rename({ 'say "hi"': "toString" })
        .sort("7"));`);
    expect(schemaOf(query)).toEqual(["7: t.i8", "__proto__: t.f64", "toString: t.i8", ": t.i8", "constructor: t.i8"]);
  });

  test("sort keys", async () => {
    const { plan } = await planOf('sort("x", desc("n"), asc("maybe", { nulls: "first" }), desc("x"))');
    expect(plan.keys.map(({ column, descending, nullsFirst }) => [column.name, descending, nullsFirst])).toEqual([
      ["x", false, false],
      ["n", true, false],
      ["maybe", false, true],
    ]);
  });

  test("an aggregate that is asked for twice is computed once", async () => {
    const { plan } = await planOf("agg((g) => ({ a: g.sum((r) => r.x * 2), b: g.sum((o) => o.x * 2) / g.count() }))");
    expect(plan.input.measures.map(({ name }) => name)).toEqual(["sum", "count"]);
  });
});

describe("lowering stays on operations with a vector form", () => {
  const exprsOf = ({ plan }) => postOrder([...exprsOfPlan(plan), ...exprsOfPlan(plan.input)]);

  test.each(["r.big + r.big - 1n", "r.big * 3n", "r.big << 2n", "r.u > 5n", "r.n % 2 === 0", "r.big > 2.5"])(
    "%s",
    async (expression) => {
      const exprs = exprsOf(await columnOf(expression));
      expect(exprs.filter(({ type, op }) => type === "wide" || op === "frem")).toEqual([]);
    },
  );

  test("a short counted loop is unrolled, and a long one is not", async () => {
    const counted = (turns: number) =>
      `(() => { let s = r.x; for (let i = 0; i < ${turns}; i++) s *= s; return s; })()`;
    expect(hasLoop(exprsOf(await columnOf(counted(8))))).toBe(false);
    expect(hasLoop(exprsOf(await columnOf(counted(1e6))))).toBe(true);
  });
});
