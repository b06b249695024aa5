import { expect, it } from "vitest";
import { loadProject } from "../frontend/project.js";

const HEAD = `import { query, sql, t, table, type Day, type Decimal } from "fuseq";
const a = table("a", { id: t.i32, amount: t.f64, note: t.string.nullable(), day: t.date, cost: t.decimal(9, 2) });
const b = table("b", { id: t.i32, size: t.i32 });
const word = "x";
`;

/** The code, what the caret is under, and a part of the message or help. A text that starts with `=` is TypeScript. */
const MISTAKES = [
  ["SELECT amuont FROM ${a}", "FQ202", "amuont", 'Did you mean "amount"?'],
  ["SELECT id ISNULL, sum(id) FILTER (id > 1) OVER (), Top FROM ${a}", "FQ202", "Top", 'no column "Top"'],
  ["SELECT lag(id IGNORE NULLS) OVER (), ${word}, wrong FROM ${a}", "FQ202", "wrong", "no column"],
  ["SELECT a.sise FROM ${a}, ${b}", "FQ202", "sise", "in a"],
  ["SELECT c.id FROM ${a}", "FQ202", "c", 'no table "c"'],
  ["SELECT * EXCLUDE (nope) FROM ${b}", "FQ202", "nope", '"id", "size"'],
  ["WITH totals AS (FROM ${a}) FROM total", "FQ202", "total", 'Did you mean "totals"?'],
  ["FROM a", "FQ202", "a", "FROM ${a}"],
  ["FROM self", "FQ202", "self", "no table"],
  ["SELECT later + 1 AS sooner, 1 AS later", "FQ202", "later", "no column"],
  ["SELECT id FROM ${a}, ${b}", "FQ203", "id", "a.id or b.id"],
  ["SELECT '😀é', '\\u{1F600}\\x41\\\\', ${word},\\t\\\n  wrong FROM ${a}", "FQ202", "wrong", ""],
  ["SELECT id,\r\n  '漢',\\n wr\\u006fng\r\nFROM ${a}", "FQ202", "wr\\u006fng", '"wrong"'],
  ["SELECT id FROM ${a} WHERE id = = 1", "FQ601", "=", "expected an expression"],
  ["SELECT 'open FROM ${a}", "FQ601", "'", "Unterminated"],
  ["SELECT '%${word}%'", "FQ601", "${word}", "cannot be part of a string"],
  ['SELECT "${word}" FROM ${a}', "FQ601", "${word}", "cannot be part of"],
  ["SELECT 1 -- ${word}\n", "FQ601", "${word}", "comment"],
  ["SELECT /* ${word} */ 1", "FQ601", "${word}", "comment"],
  ["SELECT 1 AS ${word}", "FQ601", "${word}", "a name"],
  ["SELECT a.${word} FROM ${a}", "FQ601", "${word}", "a name"],
  ["SELECT * EXCLUDE (${word}) FROM ${a}", "FQ601", "${word}", "a name"],
  ["FROM ${word}", "FQ201", "${word}", "is no frame"],
  ["SELECT ${a}", "FQ201", "${a}", "A frame is no value"],
  ["SELECT ${Math.abs}(1)", "FQ302", "${Math.abs}", "no function with source"],
  ["SELECT ${word}, value_", "FQ202", "value_", "no column"],
  ["SELECT ${word}, $1", "FQ602", "$1", "has no value"],
  ["SELECT id, sum(amount) FROM ${a}", "FQ206", "id", "neither in GROUP BY"],
  ["SELECT (SELECT id) FROM ${a} GROUP BY day", "FQ206", "id", "neither in GROUP BY"],
  ["FROM ${a} WHERE sum(id) > 1", "FQ206", "sum(id", "cannot be in WHERE"],
  ["SELECT max(sum(id)) FROM ${a}", "FQ206", "sum(id", "another aggregate"],
  ["SELECT id FROM ${a} ORDER BY 2", "FQ201", "2", "from 1 to 1"],
  ["SELECT rank() OVER win FROM ${a} WINDOW wind AS ()", "FQ201", "win", '"wind"'],
  ["FROM ${a} LIMIT -1", "FQ201", "1", "cannot be -1"],
  ["FROM ${a} LIMIT ${p.text}", "FQ201", "${p.text}", "cannot be a number of rows"],
  ["FROM ${a} POSITIONAL JOIN ${b}", "FQ201", "${b}", "which rows match"],
  ["SELECT 1 UNION SELECT 1, 2", "FQ207", "SELECT 1, 2", "1 and 2 columns"],
  ["SELECT (FROM ${b})", "FQ207", "FROM ${b}", "gives 2 columns"],
  ["FROM ${b} t(x, y, z)", "FQ207", "z", "3 names"],
  ["SELECT " + "(".repeat(5000) + "1", "FQ306", "(", "32 levels"],
  ["SELECT 1" + " + 1".repeat(5000), "FQ306", "+", "300 operators"],
  ["SELECT 1" + " UNION SELECT 1".repeat(5000), "FQ306", "UNION", "300 operators"],
  ["=a.sql(`SELECT ${word}`)", "FQ201", "sql", "not computed"],
  ["=sql<{ id: string }>`SELECT id FROM ${a}`", "FQ603", "{ id: string }", "Declare { id: number }"],
  ["=sql<{ note: string }>`SELECT note FROM ${a}`", "FQ603", "{ note: string }", "string | null"],
  ["=sql<{ id: number }>`FROM ${b}`", "FQ603", "{ id: number }", 'also gives the column "size"'],
  ["=a.sql<{ days: Day }>('SELECT day')", "FQ603", "{ days: Day }", 'no column "days"'],
  ["=a.sql<{ cost: Decimal<9, 3> }>`SELECT cost`", "FQ603", "{ cost: Decimal<9, 3> }", "Decimal<9, 2>"],
];

/** Each sets a field of the parser's tree, or is a form of it, that has no meaning here. */
const UNSUPPORTED = [
  "SELECT 1; SELECT 2",
  "DELETE FROM x",
  "WITH RECURSIVE x AS (SELECT 1) FROM x",
  "SELECT TOP 1 id FROM ${a}",
  "SELECT id INTO x FROM ${a}",
  "SELECT id FROM ${a} FOR UPDATE",
  "SELECT id FROM ${a} FOR JSON AUTO",
  "SELECT id FROM ${a} FETCH FIRST 1 ROWS WITH TIES",
  "SELECT id FROM ${a} FETCH FIRST 10 PERCENT ROWS ONLY",
  "SELECT id FROM ${a} SORT BY id",
  "SELECT id FROM ${a} CLUSTER BY id",
  "SELECT id FROM ${a} DISTRIBUTE BY id",
  "SELECT id FROM ${a} LATERAL VIEW explode(id) x",
  "SELECT id FROM ${a} GROUP BY ROLLUP (id)",
  "SELECT id FROM ${a} GROUP BY CUBE (id)",
  "SELECT id FROM ${a} GROUP BY GROUPING SETS ((id), ())",
  "FROM ${a} TABLESAMPLE (10)",
  "FROM ${a} WITH (NOLOCK)",
  "FROM ${a} WITH ORDINALITY",
  "FROM (FROM ${a}) x TABLESAMPLE (10)",
  "FROM ${a} x(id INT)",
  "FROM ${a} PIVOT (sum(amount) FOR id IN (1))",
  "FROM range(3)",
  "FROM main.a",
  "FROM ${a} RIGHT SEMI JOIN ${b} USING (id)",
  "FROM ${a} GLOBAL JOIN ${b} USING (id)",
  "FROM ${a} CROSS APPLY ${b}",
  "FROM ${a} OUTER APPLY ${b}",
  "FROM ${a} LEFT JOIN ${b} ON EXISTS (SELECT 1 WHERE amount = size)",
  "SELECT 1 EXCEPT BY NAME SELECT 1",
  "SELECT (SELECT sum(amount) FROM ${b}) FROM ${a}",
];

const texts = [...MISTAKES.map(([text]) => text), ...UNSUPPORTED];
let source = HEAD;
const firstLines = texts.map((text, index) => {
  const line = source.split("\n").length;
  const frame = text.startsWith("=") ? text.slice(1) : `sql\`${text}\``;
  source += `export const q${index} = query({ text: t.string }, (p) => ${frame});\n`;
  return line;
});
const { diagnostics } = await loadProject({ "main.ts": source });
const reportedFor = (index) =>
  diagnostics.filter(({ span }) => span.line >= firstLines[index] && span.line < (firstLines[index + 1] ?? Infinity));

it.each(MISTAKES.map((row, index) => [row[0].slice(0, 70), index]))("points at the mistake in %j", (_, index) => {
  const [, code, marked, told] = MISTAKES[index];
  const [{ span, message, suggestion, ...found }, ...others] = reportedFor(index);
  const line = source.split(/\r?\n/)[span.line - 1];
  expect([found.code, line.substr(span.column - 1, span.length), others]).toEqual([code, marked, []]);
  expect(`${message} ${suggestion}`).toContain(told);
});

it.each(UNSUPPORTED.map((text, index) => [text, MISTAKES.length + index]))("refuses %s", (_, index) => {
  expect(reportedFor(index).map(({ code }) => code)).toEqual(["FQ602"]);
});

it("takes SQL at the limits of nesting", async () => {
  const text = `${"SELECT (".repeat(32)}SELECT 1${" + 1".repeat(300)}${")".repeat(32)}`;
  const { queries, diagnostics } = await loadProject({
    "main.ts": HEAD + `export const q = query(() => sql\`${text}\`);`,
  });
  expect([queries.length, diagnostics]).toEqual([1, []]);
});

it("typechecks the lambdas after a declared row", async () => {
  const main = HEAD + "export const q = query(() => a.sql<{ id: number }>`SELECT id`.filter((r) => r.amount > 0));";
  expect((await loadProject({ "main.ts": main })).diagnostics.map(({ code }) => code)).toEqual(["TS2339"]);
});
