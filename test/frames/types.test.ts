import { expect, test } from "vitest";
import { plansOf, schemaOf } from "../frontend/project.js";

const TABLES = `type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const a = table("a", { k: t.i32, v: t.string, x: t.f64 });
const b = table("b", { k: t.u32.nullable(), v: t.bool, y: t.i64 });
`;

// The row type, then the column types that the plan gives.
const CASES = [
  ['a.join(b, { on: "k" })', "k: number; v: string; x: number; v_right: boolean; y: bigint", "i32 string f64 bool i64"],
  [
    'a.join(b, { on: ["k"], how: "left", suffix: "2", where: (l, r) => l.x > 0 && r.v })',
    "k: number; v: string; x: number; v2: boolean | null; y: bigint | null",
    "i32 string f64 bool? i64?",
  ],
  [
    'a.join(b, { on: "k", how: "right", validate: "1:1" })',
    "k: number | null; v: string | null; x: number | null; v_right: boolean; y: bigint",
    "u32? string? f64? bool i64",
  ],
  [
    'a.join(b, { on: "k", how: "full" })',
    "k: number | null; v: string | null; x: number | null; v_right: boolean | null; y: bigint | null",
    "int? string? f64? bool? i64?",
  ],
  [
    'a.join(a, { on: ["k", "v"], how: "full" })',
    "k: number; v: string; x: number | null; x_right: number | null",
    "i32 string f64? f64?",
  ],
  [
    'a.join(b, { leftOn: "x", rightOn: "k" })',
    "k: number; v: string; x: number; k_right: number | null; v_right: boolean; y: bigint",
    "i32 string f64 u32? bool i64",
  ],
  ['a.join(b, { leftOn: "k", rightOn: "y", how: "semi" })', "k: number; v: string; x: number", "i32 string f64"],
  ['a.select("k").join(a.select("k"), { how: "cross" })', "k: number; k_right: number", "i32 i32"],
  [
    "a.withScalars(a.agg((g) => ({ top: g.max((r) => r.x), v: g.count() })))",
    "k: number; v: number; x: number; top: number | null",
    "i32 int f64 f64?",
  ],
  [
    'a.pipe(<R extends { k: number }>(f: Frame<R>) => f.join(b.select("k", "y"), { on: "k" }).filter((r) => r.k > 0))',
    "k: number; v: string; x: number; y: bigint",
    "i32 string f64 i64",
  ],
  ["b.dropNulls()", "k: number; v: boolean; y: bigint", "u32 bool i64"],
  ['b.dropNulls("v").withRowIndex()', "k: number | null; v: boolean; y: bigint; index: number", "u32? bool i64 int"],
  ['a.withRowIndex("v")', "k: number; v: number; x: number", "i32 int f64"],
  [
    'b.distinct("v", { keep: "last" }).distinct().distinct({ keep: "none" })',
    "k: number | null; v: boolean; y: bigint",
    "u32? bool i64",
  ],
  [
    'a.slice(1, -1).tail(3).reverse().sample({ count: 2 }).topK(1, desc("x"))',
    "k: number; v: string; x: number",
    "i32 string f64",
  ],
  ['b.valueCounts("k")', "k: number | null; count: number", "u32? int"],
  ['a.select("v").valueCounts()', "v: string; count: number", "string int"],
  [
    'a.select("k").withDuplicateFlag("d").withUniqueFlag("u", "k")',
    "k: number; d: boolean; u: boolean",
    "i32 bool bool",
  ],
  ['a.select("k").withMatchFlag("m", b, { on: "k", where: (l, r) => r.y > l.k })', "k: number; m: boolean", "i32 bool"],
  [
    'a.withMatchFlag("x", [{ k: 1, w: "a" }], { leftOn: ["k", "v"], rightOn: ["k", "w"] })',
    "k: number; v: string; x: boolean",
    "i32 string bool",
  ],
  ['a.concat(a, a.select("x", "k", "v"))', "k: number; v: string; x: number", "i32 string f64"],
  [
    'a.concat(...[a, a].map((f) => f.limit(1)), { how: "vertical" })',
    "k: number; v: string; x: number",
    "i32 string f64",
  ],
  [
    'a.concat(b.drop("v"), { how: "diagonal" })',
    "k: number | null; v: string | null; x: number | null; y: bigint | null",
    "int? string? f64? i64?",
  ],
  [
    'a.select("k").concat(b.select("y"), a.select("x"), { how: "horizontal" })',
    "k: number | null; y: bigint | null; x: number | null",
    "i32? i64? f64?",
  ],
  [
    'a.joinAsof(b, { on: "k", direction: "nearest", tolerance: 2 })',
    "k: number; v: string; x: number; v_right: boolean | null; y: bigint | null",
    "i32 string f64 bool? i64?",
  ],
  [
    'a.joinAsof(a, { leftOn: "x", rightOn: "k", by: "v", suffix: "2" })',
    "k: number; v: string; x: number; k2: number | null; x2: number | null",
    "i32 string f64 i32? f64?",
  ],
  ['a.groupBy("k").topK(2, desc("x"))', "k: number; v: string; x: number", "i32 string f64"],
];

test("row types and column types agree on names and on what can be null", async () => {
  const source = CASES.map(
    ([frame, row], at) =>
      `const f${at} = ${frame}; const same${at}: Same<RowOf<typeof f${at}>, { ${row} }> = true; export const q${at} = query(() => ${frame});`,
  );
  const plans = await plansOf(TABLES + source.join("\n"));
  CASES.forEach(([frame, row, kinds], at) => {
    const types = kinds.split(" ").map((kind) => `t.${kind.replace("?", ".nullable()")}`);
    const expected = row.split("; ").map((field, index) => `${field.split(":")[0]}: ${types[index]}`);
    expect(schemaOf(plans.find(({ name }) => name === `q${at}`)), frame).toEqual(expected);
  });
});
