import { expect, test } from "vitest";
import { loadProject, plansOf, PRELUDE } from "./project.js";

const SAME = `type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const few = rows.select("x", "maybe");`;

test.each([
  ["few", "{ x: number; maybe: number | null }"],
  ['rows.select("d", "big", "s", "b")', "{ d: Day; big: bigint; s: string; b: boolean }"],
  [
    "few.withColumns((r) => ({ x: r.x > 0, y: r.maybe ?? undefined }))",
    "{ x: boolean; maybe: number | null; y: number | null }",
  ],
  ["few.select((r) => ({ ...r, k: 1n as bigint }))", "{ x: number; maybe: number | null; k: bigint }"],
  ["few.select((r) => (r.x > 0 ? { a: r.x } : { a: r.x, b: r.x }))", "{ a: number; b: number | null }"],
  ['few.drop("x")', "{ maybe: number | null }"],
  ['few.rename({ x: "y" })', "{ y: number; maybe: number | null }"],
  [
    'few.filter((r) => r.x > 0).sort(desc("x")).limit(1).pipe((f, k) => f.limit(k), 2)',
    "{ x: number; maybe: number | null }",
  ],
  [
    'rows.groupBy("s").agg((g) => ({ a: g.sum((r) => r.maybe), b: g.sum((r) => r.u), c: g.mean((r) => r.x), d: g.min((r) => r.d), e: g.max((r) => r.maybe) }))',
    "{ s: string; a: number; b: bigint; c: number; d: Day; e: number | null }",
  ],
  [
    "rows.agg((g) => ({ a: g.count(), b: g.mean((r) => r.x), c: g.min((r) => r.s) }))",
    "{ a: number; b: number | null; c: string | null }",
  ],
  [
    'few.pipe(<R extends { x: number }>(f: Frame<R>) => f.withColumns((r) => ({ y: r.x })).filter((r) => r.y > r.x).sort("x", "y"))',
    "{ x: number; maybe: number | null; y: number }",
  ],
  [
    `rows.pipe(<R extends { x: number; s: string; n: number }>(f: Frame<R>) => f.rename({ n: "k" }).drop("k").select("x", "s")
      .groupBy("s").agg((g) => ({ top: g.max((r) => r.x + 1) })).filter((r) => r.top > r.s.length).sort(desc("top")))`,
    "{ s: string; top: number }",
  ],
])("the rows of %s are %s", async (frame, row) => {
  const source = `${SAME} const f = ${frame}; const same: Same<RowOf<typeof f>, ${row}> = true; export const q = query(() => f);`;
  expect(await plansOf(source)).toHaveLength(1);
});

test.each([
  ['rows.select("nope")', `'"nope"' is not assignable`],
  ['rows.sort(desc("nope"))', `"nope"`],
  ['rows.groupBy("nope")', `'"nope"' is not assignable`],
  ['rows.rename({ x: "y", nope: "a" })', "'nope' does not exist"],
  ['rows.drop("x").filter((r) => r.x > 0)', "Property 'x' does not exist"],
  ["rows.filter((r) => r.x)", "'number' is not assignable to type 'boolean"],
  ["rows.withColumns((r) => ({ a: new Date(r.x) }))", "'Date' is not assignable to type 'ColumnValue'"],
  ["rows.withColumns((r) => r.x)", "'number' is not assignable"],
  ["rows.withColumns((r) => { a: r.x })", "'void' is not assignable"],
  ["rows.agg((g) => ({ a: g.sum((r) => r.s) }))", "'string' is not assignable to type 'Summable'"],
  ['rows.filter((r) => r.d > "2025-01-01")', "cannot be applied to types"],
  ["rows.filter((r) => year(r.n) > 0)", "not assignable to parameter of type 'Day'"],
  ['rows.groupBy("s").limit(1)', "'limit' does not exist on type 'GroupedFrame"],
  ["query({ n: t.int }, (p) => rows.limit(p.m))", "Property 'm' does not exist"],
])("%s is a readable type error", async (misuse, message) => {
  const { diagnostics } = await loadProject({ "main.ts": PRELUDE + misuse });
  expect(diagnostics).toMatchObject([
    { code: expect.stringMatching(/^TS/), message: expect.stringContaining(message) },
  ]);
});

function wideQuery(columns: number, steps: number) {
  const schema = Array.from({ length: columns }, (_, i) => `c${i}: t.f64`).join(", ");
  const kinds = [
    (i: number) => `.withColumns((r) => ({ n${i}: r.c0 + r.c${i + 1} }))`,
    (i: number) => `.rename({ c${i}: "m${i}" })`,
    (i: number) => `.drop("c${i}")`,
    (i: number) => `.withColumns((r) => ({ c0: r.n${i - 3} }))`,
  ];
  const chain = Array.from({ length: steps }, (_, i) => kinds[i % 4]!(i)).join("");
  return `export const q = query(() => table("wide", { ${schema} })${chain}.filter((r) => r.c${columns - 1} > 0));`;
}

test("200 columns through 20 steps take under 3 s of processor time", async () => {
  const before = process.cpuUsage();
  const [query] = await plansOf(wideQuery(200, 20));
  expect(process.cpuUsage(before).user / 1000).toBeLessThan(3000);
  expect(query!.outputs).toHaveLength(200);
});

test("a long chain of steps does not pass TypeScript's depth limit", async () => {
  const [query] = await plansOf(wideQuery(130, 120));
  expect(query!.outputs).toHaveLength(130);
});
