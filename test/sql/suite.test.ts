// Each statement in cases/*.sql must give DuckDB's columns and rows, on the tables of tables.sql.
//
//   -- name: a title      starts a statement
//   -- error: some text   it fails when it runs, with this text, and it fails in DuckDB too
//   -- refused: some text it fails the build with this text
//   -- duckdb: SELECT …   what to ask DuckDB instead, where the docs name a difference
//   -- thorough           it runs only when FUSEQ_SEED is set
//
// FUSEQ_SQL_CASES picks the files whose names match a pattern.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { isThorough } from "../support/settings.js";
import { askDuckDb, compile, mismatchOf, outcomesOf, planned } from "./oracle.js";

const FOLDER = join(import.meta.dirname, "cases");
const files = readdirSync(FOLDER).filter((file) => new RegExp(process.env.FUSEQ_SQL_CASES ?? "").test(file));

function statementsIn(file) {
  const parts = readFileSync(join(FOLDER, file), "utf8").split(/^(?=-- name:)/m);
  const blocks = parts.filter((part) => part.startsWith("-- name:"));
  return blocks.map((block) => ({
    ...Object.fromEntries([...block.matchAll(/^-- (\w+)(?:: (.*))?$/gm)].map(([, key, value]) => [key, value ?? true])),
    file,
    text: block
      .replace(/^--.*\n/gm, "")
      .trim()
      .replace(/;$/, ""),
  }));
}

const written = files.flatMap(statementsIn).filter(({ thorough }) => isThorough || !thorough);
let statements;

beforeAll(async () => {
  statements = await planned(written);
  await compile(statements, true);
  await compile(
    statements.filter((_, at) => isThorough || at % 8 === 0),
    false,
  );
});

async function check(statement) {
  if (statement.refused) return expect(statement.refusal).toContain(statement.refused);
  const { result, error } = await askDuckDb(statement.duckdb ?? statement.text);
  if (!statement.error) return expect(error ?? (await mismatchOf(statement, result))).toBeUndefined();
  expect(statement.refusal).toBeUndefined();
  expect(error, "DuckDB's error").toBeDefined();
  for await (const outcome of outcomesOf(statement))
    expect(outcome.error?.message, outcome.label).toContain(statement.error);
}

describe.each([...new Set(written.map(({ file }) => file))])("%s", (file) => {
  for (const [at, each] of written.entries()) if (each.file === file) it(each.name, () => check(statements[at]));
});
