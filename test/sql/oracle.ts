// Runs statements on the tables of tables.sql, both compiled and in DuckDB.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { DuckDBInstance, DuckDBTypeId } from "@duckdb/node-api";
import { formatDiagnostics } from "../../compiler/diagnostics/format.js";
import { loadQueries } from "../../compiler/frontend/index.js";
import { buildPlans, loadArtifact, scratchFolder, writeSource } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";
import { differenceOf } from "./values.js";

/** DuckDB's session has it, and so does each column with a zone. */
const ZONE = "America/New_York";

const DECLARED = {
  BOOLEAN: "t.bool",
  TINYINT: "t.i8",
  INTEGER: "t.i32",
  BIGINT: "t.i64",
  UBIGINT: "t.u64",
  FLOAT: "t.f32",
  DOUBLE: "t.f64",
  VARCHAR: "t.string",
  DATE: "t.date",
  TIME: "t.time",
  TIMESTAMP: 't.timestamp("us")',
  TIMESTAMP_TZ: `t.timestamp("us", "${ZONE}")`,
};

function declarationOf(type) {
  const part = (each) => `${declarationOf(each)}.nullable()`;
  if (type.typeId === DuckDBTypeId.DECIMAL) return `t.decimal(${type.width}, ${type.scale})`;
  if (type.typeId === DuckDBTypeId.LIST) return `t.list(${part(type.valueType)})`;
  if (type.typeId !== DuckDBTypeId.STRUCT) return DECLARED[DuckDBTypeId[type.typeId]];
  return `t.struct({ ${type.entryNames.map((name, at) => `${name}: ${part(type.entryTypes[at])}`).join(", ")} })`;
}

async function openDatabase() {
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await connection.run(`SET TimeZone = '${ZONE}'; ${readFileSync(join(import.meta.dirname, "tables.sql"), "utf8")}`);
  const [folder, files] = [scratchFolder(), {}];
  let prelude = 'import { query, sql, t, table } from "fuseq";';
  for (const [name] of (await connection.runAndReadAll("SHOW TABLES")).getRows()) {
    files[name] = join(folder, `${name}.parquet`);
    await connection.run(`COPY ${name} TO '${files[name]}'`);
    const types = (await connection.run(`FROM ${name}`)).columnTypes();
    const columns = (await connection.runAndReadAll(`DESCRIBE ${name}`))
      .getRows()
      .map(
        ([column, , isNullable], at) =>
          `${column}: ${declarationOf(types[at])}${isNullable === "YES" ? ".nullable()" : ""}`,
      );
    prelude += ` const ${name} = table("${name}", { ${columns.join(", ")} });`;
  }
  return { connection, files, prelude };
}

let opened;
export const database = () => (opened ??= openDatabase());

/** The statement as a template on one line, with each table interpolated, and the tables that it reads. */
function templateOf(text, files) {
  const read = {};
  const escaped = text.replace(/[\\`$]/g, "\\$&").replaceAll("\n", "\\n");
  const template = escaped.replace(/'[^']*'|"[^"]*"|\\n|(\w+)(\.?)/g, (all, word, dot) => {
    if (!word || dot || !Object.hasOwn(files, word)) return all;
    read[word] = files[word];
    return `\${${word}}`;
  });
  return { template, read };
}

/** Gives each statement its `plan`, or else the `refusal` that the build gives it. */
export async function planned(statements) {
  const { files, prelude } = await database();
  const all = statements.map((each, at) => ({ ...each, key: `q${at}`, ...templateOf(each.text, files) }));
  const load = async (some) => {
    const lines = some.map(({ key, template }) => `export const ${key} = query(() => sql\`${template}\`);`);
    const file = writeSource([prelude, ...lines].join("\n"));
    const { queries, diagnostics } = await loadQueries([file], { cwd: dirname(file) });
    for (const each of diagnostics) {
      const statement = some[each.span?.line - 2];
      if (!statement) throw new Error(formatDiagnostics([each], { color: false }));
      statement.refusal = formatDiagnostics([each], { color: false });
    }
    for (const each of some) each.plan = queries.find(({ name }) => name === each.key);
  };
  await load(all);
  const left = all.filter(({ plan, refusal }) => !plan && !refusal);
  if (left.length > 0) await load(left);
  return all;
}

/** Adds a compiled form to the `builds` of each statement. */
export async function compile(statements, optimize) {
  const plans = statements.flatMap(({ plan }) => plan ?? []);
  if (plans.length === 0) return;
  const sets = instructionSets.slice(optimize ? -1 : -2).slice(0, 1);
  const artifact = await loadArtifact(await buildPlans(plans, { optimize, instructionSets: sets }));
  for (const each of statements) (each.builds ??= []).push({ optimize, query: artifact[each.key] });
}

const SCHEDULES = [{ threads: 1 }, { threads: 3, tuning: { morselRows: 2 } }];

/** What each build gives on each schedule: `rows` or an `error`. */
export async function* outcomesOf({ builds, read }) {
  for (const { optimize, query } of builds) {
    for (const options of SCHEDULES) {
      const outcome = await query.rows(read, options).then(
        (rows) => ({ rows }),
        (error) => ({ error }),
      );
      yield { ...outcome, label: JSON.stringify({ optimize, ...options }) };
    }
  }
}

export async function askDuckDb(text) {
  const { connection } = await database();
  return connection.runAndReadAll(text).then(
    (result) => ({ result }),
    (error) => ({ error }),
  );
}

/** How a statement's outcome differs from DuckDB's result, if it does. Row order counts if it ends in an ORDER BY. */
export async function mismatchOf(statement, result) {
  if (statement.refusal) return statement.refusal;
  let outer = statement.text.replace(/'[^']*'/g, "");
  while (/\([^()]*\)/.test(outer)) outer = outer.replace(/\([^()]*\)/g, "");
  for await (const { rows, error, label } of outcomesOf(statement)) {
    const difference = error
      ? String(error)
      : differenceOf(statement.plan.outputs, rows, result, /ORDER BY/i.test(outer));
    if (difference) return `${difference}\nwith ${label}`;
  }
  return undefined;
}
