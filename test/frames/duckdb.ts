// Compares compiled queries with the same questions in SQL.
import { isDeepStrictEqual } from "node:util";
import { DuckDBDateValue, DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import { beforeAll, expect, it } from "vitest";
import { createDuckDbTable } from "../../bench/data/duckdb-arrow.js";
import { fileOf } from "../operators/data.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { casesToTry } from "../support/device.js";
import { instructionSets, isThorough, settings } from "../support/settings.js";

const MILLISECONDS_PER_DAY = 86_400_000;
const ARROW_TYPES = {
  bool: arrow.Bool,
  i8: arrow.Int8,
  i16: arrow.Int16,
  i32: arrow.Int32,
  i64: arrow.Int64,
  u8: arrow.Uint8,
  u32: arrow.Uint32,
  u64: arrow.Uint64,
  f32: arrow.Float32,
  f64: arrow.Float64,
  date: arrow.DateDay,
  string: arrow.Utf8,
};

const oneInstructionSet = instructionSets.slice(-1);

/** Seeded choices. */
export function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const below = (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * count);
  };
  return { below, pick: (values) => values[below(values.length)] };
}

/** A schema maps names to kinds, with a `?` after those that are nullable. */
function declare(name, schema, hints = "{}") {
  const columns = Object.entries(schema).map(([key, kind]) => `${key}: t.${kind.replace("?", ".nullable()")}`);
  return `const ${name} = table("${name}", { ${columns.join(", ")} }, ${hints});\n`;
}

export function preludeOf(schemas, hints = {}) {
  const tables = Object.entries(schemas).map(([name, schema]) => declare(name, schema, hints[name]));
  return `import { asc, desc, query, t, table } from "fuseq";\n${tables.join("")}`;
}

/** An Arrow table of `count` rows. `rowAt` gives a date as its number of days. */
export function tableOf(schema, count, rowAt) {
  const rows = Array.from({ length: count }, (_, index) => rowAt(index));
  const vectors = Object.entries(schema).map(([name, declared]) => {
    const kind = declared.replace("?", "");
    const toArrow = (value) => (kind === "date" && value !== null ? new Date(value * MILLISECONDS_PER_DAY) : value);
    return [
      name,
      arrow.vectorFromArray(
        rows.map((row) => toArrow(row[name])),
        new ARROW_TYPES[kind](),
      ),
    ];
  });
  return new arrow.Table(Object.fromEntries(vectors));
}

export async function build(source, options = {}) {
  return buildPlans(await planFiles([writeSource(source)]), { instructionSets: oneInstructionSet, ...options });
}

export async function compile(source, options) {
  return loadArtifact(await build(source, options));
}

/** The sweep, for an artifact that has only these instruction sets. */
export function settingsFor(sets = oneInstructionSet) {
  return settings.filter(({ tuning }) => sets.includes(tuning.instructionSet));
}

function textOf(value) {
  if (value instanceof Date) return `day ${value.getTime() / MILLISECONDS_PER_DAY}`;
  if (value instanceof DuckDBDateValue) return `day ${value.days}`;
  return typeof value === "string" ? JSON.stringify(value) : String(value);
}

function linesOf(rows, ordered) {
  const lines = rows.map((row) => Object.values(row).map(textOf).join(" | "));
  return ordered ? lines : lines.sort();
}

async function connectTo(tables) {
  const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  for (const [name, table] of Object.entries(tables)) await createDuckDbTable(connection, name, table);
  return connection;
}

/**
 * One test for each `[frame, sql]` in `cases`, on each of the named `datasets`, across the sweep. Row order counts if
 * the SQL ends in an ORDER BY. Each of the `variants` is another build that must agree: `{ optimize }` or `{ hints }`.
 * `sweep` may be a function of the artifact's folder.
 */
export function itMatchesDuckDb({
  schemas,
  datasets,
  cases,
  sets = oneInstructionSet,
  variants = isThorough ? [{ optimize: false }] : [],
  sweep = settingsFor(sets),
}) {
  const cuda = Array.isArray(sweep) && sweep.some(({ device }) => device === "gpu");
  const entries = casesToTry(Object.entries(cases));
  const frames = Object.fromEntries(entries.map(([, [frame]], index) => [`q${index}`, frame]));
  let runs, connections;
  beforeAll(async () => {
    const out = await build(fileOf(frames, preludeOf(schemas)), { instructionSets: sets, ...(cuda && { cuda }) });
    const main = await loadArtifact(out);
    runs = (Array.isArray(sweep) ? sweep : await sweep(out)).map((options) => ({
      artifact: main,
      options,
      label: JSON.stringify(options),
    }));
    for (const { hints, optimize = true } of variants) {
      const artifact = await compile(fileOf(frames, preludeOf(schemas, hints)), { optimize });
      runs.push({ artifact, options: { tuning: { morselRows: 100 } }, label: JSON.stringify({ hints, optimize }) });
    }
    connections = await Promise.all(Object.values(datasets).map(connectTo));
    return () => connections.forEach((connection) => connection.closeSync());
  });

  entries.forEach(([title, [frame, sql]], index) =>
    it(title, async () => {
      const ordered = /ORDER BY [^()]*$/.test(sql);
      for (const [at, [dataset, tables]] of Object.entries(datasets).entries()) {
        const wanted = linesOf((await connections[at].runAndReadAll(sql)).getRows(), ordered);
        const read = Object.entries(tables).filter(([name]) => new RegExp(`\\b${name}\\b`).test(frame));
        for (const { artifact, options, label } of runs) {
          const actual = linesOf(await artifact[`q${index}`].rows(Object.fromEntries(read), options), ordered);
          // The matcher is slow on many rows, so it only describes a difference.
          if (!isDeepStrictEqual(actual, wanted))
            expect(actual, `${frame}\non ${dataset} with ${label}`).toEqual(wanted);
          expect(actual).toHaveLength(wanted.length);
        }
      }
    }),
  );
}
