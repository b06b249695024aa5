import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import { expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { scratchFolder } from "../support/compile.js";

const cwd = scratchFolder();

function fuseq(line, input) {
  const env = { ...process.env, FUSEQ_CACHE_DIR: packagePath(".build", "cache") };
  const args = [packagePath("dist/compiler/cli/main.js"), ...line.split(" ")];
  return spawnSync(process.execPath, args, { cwd, input, env, encoding: "utf8" });
}

it("the declaration of a partitioned folder can be pasted, whatever its columns are called", async () => {
  const select = `SELECT 2024 AS year, 1.50::DECIMAL(5, 2) AS "unit price", [{ a: 1 }] AS "x""}); //\n\u001b", 'é' AS __proto__`;
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(`COPY (${select}) TO '${join(cwd, "daily-sales")}' (FORMAT parquet, PARTITION_BY year)`);
  const { stdout } = fuseq("schema daily-sales/");
  expect(stdout).toMatch(/^const dailySales = table\("daily-sales", \{\n {2}"unit price": t\.decimal\(5, 2\)/);
  expect(stdout).not.toContain("\u001b");
  const source = `import { query, t, table } from "fuseq";\n${stdout}export const all = query(() => dailySales);`;
  writeFileSync(join(cwd, "all.query.ts"), source);
  const result = fuseq("run all.query.ts --input daily-sales=daily-sales --read hive=true --format ndjson");
  expect(result.stdout, result.stderr).toBe(
    '{"unit price":1.50,"x\\"}); //\\n\\u001b":[{"a":1}],"__proto__":"é","year":2024}\n',
  );
});

it("text on standard input is read with the options given", () => {
  const { stdout } = fuseq(
    "schema - --name codes --read delimiter=\\t --read dateOrder=dmy",
    gzipSync("zip\tday\n01234\t03/04/2025\n"),
  );
  expect(stdout).toMatch(/^const codes = table\("codes", \{\n {2}zip: t\.string.*\n {2}day: t\.date.*\n\}\);\n$/);
});

it("mistakes are named", () => {
  mkdirSync(join(cwd, "empty"));
  expect(fuseq("schema empty")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("the folder has no files"),
  });
  expect(fuseq("schema x.csv --read delimeter=;")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Did you mean "delimiter"?'),
  });
});
