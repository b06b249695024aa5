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
  ['a.join(a, { on: ["k", "v"], how: "full" })', "k: number; v: string; x: number | null; x_right: number | null", "i32 string f64? f64?"],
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
