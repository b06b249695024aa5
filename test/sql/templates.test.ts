import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { sql } from "../../compiler/dsl/index.js";
import { packagePath } from "../../compiler/package-root.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const HOSTILE = "'; DROP TABLE a; -- $1 value_";
const SOURCE = `import { query, sql, t, table, type Day, type Frame } from "fuseq";
export { bigSpenders } from ${JSON.stringify(packagePath("examples/customers/customers.query.js"))};
const a = table("a", { id: t.i32, note: t.string.nullable(), day: t.date });
const twice = (x: number) => x * 2;
const firstOf = <Row>(frame: Frame<Row>, count: number) => frame.sql<Row>\`FROM self ORDER BY ALL LIMIT \${count}\`;

export const composed = query(() => {
  const noted = a.filter((r) => r.id > 1).sql<{ id: number; note: string; day: Day }>\`SELECT * WHERE note <> ''\`;
  const sizes = noted.withColumns((r) => ({ size: r.note.length }));
  return firstOf(sql\`SELECT sizes.id, \${twice}(size) AS size FROM \${sizes}\`, 5).select((r) => ({ sum: r.id + r.size }));
});
export const text = query(() => a.sql("SELECT max(self.id) AS most, count(*) AS n"));
export const constants = query(() => a.sql\`
  SELECT id, \${${JSON.stringify(HOSTILE)}} AS said, id IN \${[1, 3]} AS odd, id NOT IN (\${[]}) AS always, '$1' AS value_
  ORDER BY \${2}, id DESC LIMIT \${2}\`);
export const page = query({ skip: t.int, take: t.int, ids: t.list(t.i32), also: t.i32 }, (p) => a.sql\`
  SELECT id WHERE id IN \${p.ids} OR id IN \${[p.also, 99]} ORDER BY id OFFSET \${p.skip} FETCH FIRST \${p.take} ROWS ONLY\`);
export const several = query({ least: t.i32 }, (p) => sql\`
  SELECT id,
    (SELECT o.id FROM \${a} o WHERE o.id > a.id) AS next
  FROM \${a} WHERE id >= \${p.least} ORDER BY id\`);
`;

const a = [
  { id: 1, note: "one", day: "2025-01-01" },
  { id: 2, note: null, day: "2025-01-02" },
  { id: 3, note: "three", day: "2025-01-03" },
];
const tuning = { instructionSet: instructionSets[0] };
const out = await buildPlans(await planFiles([writeSource(SOURCE)]), { instructionSets: [tuning.instructionSet] });
const artifact = await loadArtifact(out);
const rowsOf = (name, params, inputs = { a }) => artifact[name].rows(inputs, { params, tuning });

it("composes with methods in both directions", async () => {
  expect(await rowsOf("composed")).toEqual([{ sum: 13 }]);
  expect(await rowsOf("text")).toEqual([{ most: 3, n: 3 }]);
});

it("takes constants as values", async () => {
  const same = { said: HOSTILE, always: true, value_: "$1" };
  expect(await rowsOf("constants")).toEqual([
    { id: 3, odd: true, ...same },
    { id: 2, odd: false, ...same },
  ]);
});

it("takes parameters in lists and as numbers of rows", async () => {
  expect(await rowsOf("page", { skip: 1, take: 1, ids: [1, 2], also: 3 })).toEqual([{ id: 2 }]);
  expect(await rowsOf("page", { skip: 0, take: 9, ids: [], also: 3 })).toEqual([{ id: 3 }]);
  await expect(rowsOf("page", { skip: -1, take: 1, ids: [1], also: 3 })).rejects.toThrow("cannot be -1");
});

it("fails at a subquery with two rows, only if a row asks for it", async () => {
  expect(await rowsOf("several", { least: 2 })).toEqual([
    { id: 2, next: 3 },
    { id: 3, next: null },
  ]);
  const line = SOURCE.split("\n").findIndex((each) => each.includes("AS next")) + 1;
  await expect(rowsOf("several", { least: 1 })).rejects.toThrow(new RegExp(`more than one row.*:${line}:6`, "s"));
});

it("declares the exact row in the artifact", () => {
  const declarations = readFileSync(join(out, "index.d.ts"), "utf8");
  expect(declarations).toContain("{ most: number | null; n: number }");
  expect(declarations).toContain("{ id: number; next: number | null }");
});

it("runs the example", async () => {
  const customers = [1, 2].map((id) => ({ id, name: `Shop ${id}` }));
  const orders = [1, 1, 2].map((customer, at) => ({ customer, placed: "2025-03-01", amount: [600, 200, 100][at] }));
  expect(await rowsOf("bigSpenders", { since: "2025-01-01" }, { customers, orders })).toEqual([
    { name: "Shop 1", net: 796, initial: "S" },
  ]);
});

it("does nothing outside a build", () => {
  const frame = sql`no query`;
  expect(frame.sql`nor this`).toBe(frame);
});
