import { deepStrictEqual } from "node:assert/strict";
import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, test } from "vitest";
import { COLUMN_KINDS } from "../../runtime/contract/column-type.js";
import { asRowValue, cycle, dictionaryOf, LAYOUT_CASES, vectorOf } from "../runtime/support/layouts.js";
import { compileSource } from "../support/compile.js";
import { isAllOnGpu } from "../support/device.js";
import { settings } from "../support/settings.js";
import { declareTable, queryFile } from "./declare.js";

/** More than a block, and no multiple of a vector's width. */
const ROWS = 555;
const CODE_TYPES = ["Int8", "Int16", "Int32", "Int64", "Uint8", "Uint16", "Uint32", "Uint64"];

/** One way out that shares the input's buffers, one that copies some rows, and one that goes through records. */
const STEPS = {
  passed: ["", (rows) => rows],
  filtered: [".filter((r) => r.id % 3 !== 0)", (rows) => rows.filter((r) => r.id % 3 !== 0)],
  sorted: ['.sort(desc("id"))', (rows) => rows.toReversed()],
};

let queries;
beforeAll(async () => {
  const frames = {};
  for (const [suffix, mark] of [
    ["Required", ""],
    ["Nullable", "?"],
  ]) {
    const table = declareTable({ id: "i32", ...Object.fromEntries(COLUMN_KINDS.map((kind) => [kind, kind + mark])) });
    for (const [name, [step]] of Object.entries(STEPS)) frames[name + suffix] = table + step;
  }
  queries = await compileSource(queryFile(frames));
});

/** A table with a column of every kind, and its rows. Each of `kinds` has these values, in a vector from `make`. */
function inputWith(kinds, values, make) {
  const ids = Array.from({ length: ROWS }, (_, i) => i);
  const columns = COLUMN_KINDS.map((kind) => {
    if (kinds.includes(kind)) return { kind, values, vector: make() };
    const { type, samples } = LAYOUT_CASES.find((each) => each.kinds.includes(kind));
    return { kind, values: cycle(samples, ROWS), vector: vectorOf(cycle(samples, ROWS), type) };
  });
  return {
    table: new arrow.Table({
      id: arrow.makeVector(Int32Array.from(ids)),
      ...Object.fromEntries(columns.map(({ kind, vector }) => [kind, vector])),
    }),
    rows: ids.map((id) => ({
      id,
      ...Object.fromEntries(columns.map(({ kind, values }) => [kind, asRowValue(values[id], kind)])),
    })),
  };
}

let checks = 0;

/** Each check takes the next of the settings, so that a test covers them all without multiplying. */
async function check(suffix, data, rows) {
  for (const [name, [, expected]] of Object.entries(STEPS)) {
    const options = [...settings, {}][checks++ % (settings.length + 1)];
    deepStrictEqual(await queries[name + suffix].rows({ data }, options), expected(rows));
  }
}

describe.each(LAYOUT_CASES)("$name", ({ type, samples, kinds }) => {
  test.each(["Required", "Nullable"])("converts to each kind that takes it, at any offset: %s", async (suffix) => {
    const values = cycle(samples, ROWS, suffix === "Nullable");
    const { table, rows } = inputWith(kinds, values, () => vectorOf(values, type));
    await check(suffix, table, rows);
    for (const start of [1, 7, 8, 9]) await check(suffix, table.slice(start, 50), rows.slice(start, 50));
    await check(suffix, table.slice(9, 20).concat(table.slice(20)), rows.slice(9));
    await check(suffix, arrow.tableToIPC(table), rows);
    await check(suffix, rows, rows);
  });

  test.each(["Required", "Nullable"])("converts from a sliced, chunked dictionary: %s", async (suffix) => {
    const nullable = suffix === "Nullable";
    const all = cycle(samples, 30, nullable);
    const vector = vectorOf(all, type);
    const entries = vector.slice(9, 15).concat(vector.slice(15));
    const codes = Array.from({ length: ROWS }, (_, i) => (nullable && i % 5 === 1 ? null : (i * 11) % entries.length));
    const values = codes.map((code) => (code === null ? null : all[9 + code]));
    const codeType = new arrow[CODE_TYPES[LAYOUT_CASES.findIndex((each) => each.type === type) % CODE_TYPES.length]]();
    const { table, rows } = inputWith(kinds, values, () => dictionaryOf(entries, codes, codeType));
    await check(suffix, table, rows);
    await check(suffix, table.slice(7, 40), rows.slice(7, 40));
  });
});

test("a column of the Null type, or with an empty dictionary, is null in every kind", async () => {
  const values = Array(ROWS).fill(null);
  const nothing = (length) => arrow.makeVector(arrow.makeData({ type: new arrow.Null(), length }));
  for (const vector of [nothing(ROWS), dictionaryOf(nothing(0), values), dictionaryOf(nothing(1), cycle([0], ROWS))]) {
    const { table, rows } = inputWith(COLUMN_KINDS, values, () => vector);
    await check("Nullable", table.slice(1), rows.slice(1));
  }
});

test("a result is an input that gives the same rows, also by way of IPC", async () => {
  const values = cycle([true, false, false], ROWS, true);
  const { table, rows } = inputWith(["bool"], values, () => vectorOf(values, new arrow.Bool()));
  for (const [name, [, expected]] of Object.entries(STEPS)) {
    for (const options of settings.slice(0, 4)) {
      const result = await queries[`${name}Nullable`].run({ data: table.slice(3, 100) }, options);
      for (const data of [result, arrow.tableToIPC(result)]) {
        deepStrictEqual(await queries.passedNullable.rows({ data }), expected(rows.slice(3, 100)));
      }
    }
  }
});

// A GPU sends them there and back.
test.skipIf(isAllOnGpu)("columns that pass through share the input's memory", async () => {
  const { table } = inputWith([]);
  const result = await queries.passedNullable.run({ data: table.slice(9) });
  for (const name of ["id", "bool", "i8", "u8", "date", "string"]) {
    const [given, got] = [table, result].map((each) => each.getChild(name).data[0].values);
    expect(got.buffer, name).toBe(given.buffer);
  }
});
