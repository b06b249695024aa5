import { beforeAll, expect, test } from "vitest";
import { compileSource } from "../support/compile.js";

const SOURCE = `import { query, t, table, type Day } from "fuseq";
const rows = table("rows", { k: t.string, x: t.f64.nullable(), d: t.date, u: t.u64 });
const rates: Record<string, number> = { a: 2 };
function positive(x: number) {
  if (x < 0) throw new RangeError(\`\${x} is negative\`);
  return x;
}
export const asserted = query(() => rows.select((r) => ({ x: r.x! })));
export const lookedUp = query(() => rows.select((r) => ({ rate: rates[r.k] })));
export const shifted = query(() => rows.select((r) => ({ d: (r.d + (r.x ?? 0)) as Day })));
export const unsigned = query(() => rows.select((r) => ({ u: r.u })));
export const shapes = query(() => rows.select((r) => (r.x === null ? { k: r.k } : { k: "some", x: r.x })));
export const parameters = query({ k: t.string.nullable(), u: t.u64 }, (p) =>
  rows.filter((r) => r.k === (p.k ?? "b")).select(() => ({ ...p })),
);
export const totals = query(() =>
  rows.agg((g) => {
    const sum = g.sum((r) => r.x && positive(r.x));
    if (sum > 100) throw new Error(\`\${g.count()} rows add up to \${sum}\`);
    return Object.fromEntries([1, 2].map((power) => [\`p\${power}\`, g.sum((r) => (r.x ?? 0) ** power)]));
  }),
);
`;

const LARGEST = 2n ** 64n - 1n;
const input = (...xs) => ({ rows: xs.map((x, at) => ({ k: "ab"[at], x, d: "2024-02-28", u: LARGEST })) });

let queries;
beforeAll(async () => {
  queries = await compileSource(SOURCE);
});

test("a null that the type rules out fails at the column's source", async () => {
  expect(await queries.asserted.rows(input(1))).toEqual([{ x: 1 }]);
  await expect(queries.asserted.rows(input(1, null))).rejects.toMatchObject({
    thrown: "TypeError",
    message: expect.stringContaining('column "x"'),
    position: { file: "test.query.ts", line: 8, column: 59 },
  });
});

test("a missed lookup is stored as null", async () => {
  expect(await queries.lookedUp.rows(input(1, 1))).toEqual([{ rate: 2 }, { rate: null }]);
});

test("a computed Day is a date, and must be a 32-bit integer", async () => {
  expect(await queries.shifted.rows(input(2))).toEqual([{ d: new Date("2024-03-01") }]);
  for (const x of [0.5, NaN, 2 ** 31]) {
    await expect(queries.shifted.rows(input(x))).rejects.toMatchObject({ thrown: "RangeError" });
  }
});

test("unsigned columns and parameters pass through whole", async () => {
  expect(await queries.unsigned.rows(input(1))).toEqual([{ u: LARGEST }]);
  const params = { k: null, u: LARGEST };
  expect(await queries.parameters.rows(input(1, 2), { params })).toEqual([params]);
});

test("a key that some rows lack is null for them", async () => {
  expect(await queries.shapes.rows(input(null, 3))).toEqual([
    { k: "a", x: null },
    { k: "some", x: 3 },
  ]);
});

test("agg can throw for a row and for a group", async () => {
  expect(await queries.totals.rows(input(2, 3))).toEqual([{ p1: 5, p2: 13 }]);
  await expect(queries.totals.rows(input(2, -0.5))).rejects.toMatchObject({
    message: expect.stringContaining("-0.5 is negative"),
    position: { line: 5, column: 14 },
  });
  await expect(queries.totals.rows(input(99, 2))).rejects.toThrow("2 rows add up to 101");
});
