// What the suite cannot ask DuckDB: users' functions, parameters, result types, and the predicates that the optimizer sees.
import { beforeAll, describe, expect, it } from "vitest";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { loadProject, schemaOf } from "../frontend/project.js";
import { outline } from "../ir/outline.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const FILTERS = {
  "n = k AND n < 5 AND k + 1 > n * 2": "rows.filter(and(and(eq(n, k), lt(n, 5)), lt(mul(n, 2), add(k, 1))))",
  "maybe = 3 AND NOT (maybe > n OR k = 2)":
    "rows.filter(and(and(and(valid(maybe), eq(maybe, 3)), not(lt(n, maybe))), not(eq(k, 2))))",
  "d <= DATE '1998-12-01' - INTERVAL '90' DAY": "rows.filter(le(d, 10471))",
  "d < ${p.day} + INTERVAL 1 MONTH": expect.stringMatching(/^rows.filter\(let .*; lt\(d, /),
  "x BETWEEN 0.06 - 0.01 AND 0.06 + 0.01": "rows.filter(and(le(0.05, x), le(x, 0.07)))",
  "price < 2.505": "rows.filter(lt(assume(price, -999999999, 999999999), 251))",
  "s LIKE 'ab%' AND s NOT LIKE '%z' AND s LIKE '%m%' AND s < 'b'":
    'rows.filter(and(and(and(startsWith(s, "ab"), not(endsWith(s, "z"))), includes(s, "m")), lt(s, "b")))',
};

const SOURCE = `import { dec, query, t, table, year, type Day, type Decimal } from "fuseq";
const rows = table("rows", { n: t.i32, k: t.int, big: t.i64, x: t.f64, price: t.decimal(9, 2), s: t.string, d: t.date, maybe: t.i16.nullable() });
const fee = (amount: number) => Math.max(2.5, amount * 0.02);
const orNone = (value: number | null) => (value === null ? "none" : value.toFixed(1));
const orZero = (value?: number) => (value === undefined ? 0 : value);
const total = (...values: number[]) => values.reduce((a, b) => a + b, 0);
const cents = (price: Decimal<12, 3>) => dec.toText(price);
const dated = (day: Day, big: bigint) => ({ year: year(day), next: big + 1n });
function steps(n: number): number {
  if (n < 1) throw new RangeError(\`\${n} has no steps\`);
  let count = 0;
  for (; n !== 1; count++) n = n % 2 === 0 ? n / 2 : 3 * n + 1;
  return count;
}
export const calls = query(() => rows.sql\`SELECT \${fee}(price) AS fee, \${fee}(maybe) AS skipped, \${orNone}(maybe) AS told,
  \${orZero}(maybe) AS zero, \${total}(n, x, 1.5) AS total, \${cents}(price) AS cents, (\${dated}(d, n)).next AS next,
  CASE WHEN n > 0 THEN \${steps}(n) END AS steps, \${steps}(NULL) AS never\`);
export const throwing = query(() => rows.sql\`SELECT \${steps}(n) AS steps\`);
export const inexact = query(() => rows.sql\`SELECT k + 1 AS more\`);
export const asked = query({ pattern: t.string, among: t.list(t.i32.nullable()), limit: t.f64.nullable() }, (p) =>
  rows.sql\`SELECT s LIKE \${p.pattern} AS alike, n NOT IN \${p.among} AS absent, x < \${p.limit} AS below, s < \${p.pattern} AS before\`);
export const typed = query(() => rows.sql\`SELECT n + 1 AS a, big + 1 AS b, n / 2 AS c, n // 2 AS d, n // k AS e, price * price AS f,
  coalesce(maybe, 0) AS g, CASE WHEN maybe IS NULL THEN 0 ELSE maybe END AS h, CASE WHEN n > 0 THEN s END AS i,
  TRY_CAST(maybe AS INTEGER) IS NULL AS j, TRY_CAST(n AS BIGINT) AS k, greatest(maybe, n) AS l, maybe IN (1, 2) AS m, concat(maybe) AS n\`);
export const grouped = query(() => rows.sql\`SELECT sum(n) AS a, sum(maybe) AS b, max(x) AS c, sum(price) FILTER (WHERE n > 0) AS d GROUP BY s\`);
${Object.keys(FILTERS)
  .map(
    (filter, at) => `export const filter${at} = query({ day: t.date }, (p) => rows.sql\`SELECT n WHERE ${filter}\`);`,
  )
  .join("\n")}`;

const rows = [
  { n: 6, k: 1, big: 1n, x: 0.5, price: "200.50", s: "a😀c", d: "2020-01-01", maybe: 500 },
  { n: -1, k: 2 ** 53, big: 1n, x: NaN, price: "-0.01", s: "ａ", d: "2021-01-01", maybe: null },
];

let plans, artifact;

beforeAll(async () => {
  plans = Object.fromEntries((await planFiles([writeSource(SOURCE)])).map((plan) => [plan.name, plan]));
  const run = [plans.calls, plans.throwing, plans.inexact, plans.asked];
  artifact = await loadArtifact(await buildPlans(run, { instructionSets: instructionSets.slice(-1) }));
});

describe("a user's function", () => {
  it("takes converted arguments, and nulls only if it declares them", async () => {
    expect(await artifact.calls.rows({ rows })).toEqual([
      {
        fee: 200.5 * 0.02,
        skipped: 10,
        told: "500.0",
        zero: 500,
        total: 8,
        cents: "200.500",
        next: 7n,
        steps: 8,
        never: null,
      },
      {
        fee: 2.5,
        skipped: null,
        told: "none",
        zero: 0,
        total: NaN,
        cents: "-0.010",
        next: 0n,
        steps: null,
        never: null,
      },
    ]);
  });

  it("throws at its own position", async () => {
    const line = SOURCE.split("\n").findIndex((each) => each.includes("throw new")) + 1;
    await expect(artifact.throwing.rows({ rows })).rejects.toMatchObject({
      message: expect.stringContaining("-1 has no steps"),
      position: { line },
    });
  });

  it("is checked against its call", async () => {
    const calls = ["${fee}(s)", "${fee}(n, n)", "${(n: number) => n * Math.random()}(n)"];
    const queries = calls.map((call, at) => `export const q${at} = query(() => rows.sql\`SELECT ${call}\`);`);
    const { diagnostics } = await loadProject({
      "main.ts": SOURCE.slice(0, SOURCE.indexOf("const orNone")) + queries.join("\n"),
    });
    expect(diagnostics.map(({ message }) => message)).toEqual([
      "Argument 1 cannot be VARCHAR.",
      "This function takes 1 argument, but got 2.",
      expect.stringContaining("Math.random"),
    ]);
  });
});

it("refuses to store a number that is not exact", async () => {
  await expect(artifact.inexact.rows({ rows })).rejects.toThrow("9007199254740993 is past 2^53");
});

it("takes patterns, lists and nulls from parameters", async () => {
  const ask = async (params) => (await artifact.asked.rows({ rows }, { params })).map(Object.values);
  expect(await ask({ pattern: "a_c", among: [6, null], limit: NaN })).toEqual([
    [true, false, true, false],
    [false, null, false, false],
  ]);
  expect(await ask({ pattern: "😀%", among: [], limit: null })).toEqual([
    [false, true, null, true],
    [false, true, null, true],
  ]);
});

it("makes a result nullable only if it can be null", () => {
  expect(schemaOf(plans.typed).join("; ")).toBe(
    "a: t.int; b: t.i64; c: t.f64; d: t.int; e: t.int.nullable(); f: t.decimal(18, 4); g: t.i16; h: t.i16; i: t.string.nullable(); " +
      "j: t.bool; k: t.i64; l: t.i32; m: t.bool.nullable(); n: t.string",
  );
  expect(schemaOf(plans.grouped).join("; ")).toBe(
    "a: t.int; b: t.int.nullable(); c: t.f64; d: t.decimal(38, 2).nullable()",
  );
});

it.each(Object.entries(FILTERS).map((entry, at) => [...entry, at]))("filters by %s plainly", (_, wanted, at) => {
  expect(outline(optimizePlan(plans[`filter${at}`]))).toEqual(wanted);
});
