import * as arrow from "apache-arrow";
import pl from "nodejs-polars";
import { describe, expect, test } from "vitest";
import { appendRows, IMPORTED_ARROW, sliceColumn } from "../../runtime/results/index.js";
import { cycle } from "./support/layouts.js";
import { fieldsOf, readBatches, resultBatch, tableSpec } from "./support/read.js";

const SAMPLES = {
  bool: [true, false, false],
  i8: [-128, 127],
  i16: [-32_768, 1],
  i32: [-(2 ** 31), 1],
  i64: [-(2n ** 63n), 1n],
  u8: [255],
  u16: [65_535],
  u32: [2 ** 32 - 1],
  u64: [2n ** 64n - 1n],
  int: [-(2 ** 53), 2 ** 53, 2 ** 31, -(2 ** 31) - 1, -1, 2 ** 32],
  f32: [0.5, NaN],
  f64: [-0, 0.1, Infinity],
  date: [new Date("1969-12-31"), new Date(8.64e15)],
  string: ["é", "", "plain", "日本😀"],
};
const columns = Object.fromEntries(Object.keys(SAMPLES).map((kind) => [kind, `${kind}?`]));
const fields = fieldsOf(columns);
const cycled = Object.entries(SAMPLES).map(([kind, samples]) => [kind, cycle(samples, 1200, true)]);
const rows = cycled[0][1].map((_, i) => Object.fromEntries(cycled.map(([kind, values]) => [kind, values[i]])));
const batch = resultBatch(columns, rows);

const sliced = ({ columns }, start, rows) => ({ rows, columns: columns.map((c) => sliceColumn(c, start, rows)) });

function rowsOf(fields, batch, start = 0, end = batch.rows) {
  const target = [];
  appendRows(target, fields, batch, start, end);
  return target;
}

function arrowRows(table) {
  return table.toArray().map((row) => ({
    ...row.toJSON(),
    int: row.int === null ? null : Number(row.int),
    date: row.date === null ? null : new Date(row.date),
  }));
}

describe("rows", () => {
  test("have every kind's values, from any range", () => {
    expect(rowsOf(fields, batch)).toEqual(rows);
    expect(rowsOf(fields, batch, 9, 600)).toEqual(rows.slice(9, 600));
    expect(rowsOf(fields, sliced(sliced(batch, 7, 100), 3, 20), 1)).toEqual(rows.slice(11, 30));
  });

  test("are added after those already there", () => {
    const target = ["first"];
    const texts = cycle(["a", "", "some longer ASCII text"], 700).map((s) => ({ s }));
    appendRows(target, fieldsOf({ s: "string" }), resultBatch({ s: "string" }, texts), 1, 700);
    expect(target).toEqual(["first", ...texts.slice(1)]);
  });

  test("keep a leading byte order mark", () => {
    const marked = [{ s: "\ufeffmark" }, { s: "\ufeff" }];
    expect(rowsOf(fieldsOf({ s: "string" }), resultBatch({ s: "string" }, marked))).toEqual(marked);
  });

  test("own a column named __proto__", () => {
    const odd = { ["__proto__"]: "date?" };
    const [row] = rowsOf(fieldsOf(odd), resultBatch(odd, [{ ["__proto__"]: 0 }]));
    expect(Object.getPrototypeOf(row)).toBe(Object.prototype);
    expect(Object.entries(row)).toEqual([["__proto__", new Date(0)]]);
  });

  test("refuse a day that no Date holds", () => {
    const far = resultBatch({ d: "date" }, [{ d: 100_000_001 }]);
    expect(() => rowsOf(fieldsOf({ d: "date" }), far)).toThrow('column "d" holds +275760-09-14');
  });
});

test("a slice without nulls has no validity", () => {
  expect(sliceColumn(batch.columns[1], 3, 6).validity).toBeUndefined();
  expect(sliceColumn(batch.columns[1], 3, 7)).toMatchObject({ validity: expect.any(Uint8Array), bitOffset: 3 });
});

describe("Arrow results", async () => {
  const results = await IMPORTED_ARROW.loadArrow();
  function toTable(fields, batches) {
    const table = results.startTable(fields);
    batches.forEach(table.add);
    return table.finish();
  }

  test("are loaded once", () => {
    expect(IMPORTED_ARROW.loadedArrow()).toBe(results);
  });

  test("are what apache-arrow's constructors make, on the same buffers", () => {
    const table = toTable(fields, [batch, sliced(batch, 0, 5)]);
    const batches = table.batches.map(({ schema, data }) => new arrow.RecordBatch(schema, data));
    expect(Object.keys(table.batches[0]).sort()).toEqual(Object.keys(batches[0]).sort());
    const offsets = Uint32Array.from(table._offsets);
    expect({ ...table, _offsets: offsets }).toEqual({ ...new arrow.Table(table.schema, table.batches) });
    expect(table).toBeInstanceOf(arrow.Table);
    expect(table.get(1203).i8).toBe(rows[3].i8);
    expect(table.getChild("f64").data[0].values).toBe(batch.columns[11].values);
    expect(results.toRecordBatch(fields, batch).numRows).toBe(1200);
  });

  test.each([0, 1, 7, 8, 9])("survive IPC when sliced at %i", (start) => {
    const table = toTable(fields, [sliced(batch, start, 30), sliced(batch, 3, 2)]);
    const expected = [...rows.slice(start, start + 30), ...rows.slice(3, 5)];
    expect(arrowRows(table)).toEqual(expected);
    expect(arrowRows(table.slice(3, 31))).toEqual(expected.slice(3, 31));
    expect(arrowRows(arrow.tableFromIPC(arrow.tableToIPC(table)))).toEqual(expected);
    const frame = pl.readIPC(Buffer.from(arrow.tableToIPC(table, "file")));
    for (const name of ["bool", "string", "i16"]) {
      expect(frame.getColumn(name).toArray()).toEqual(expected.map((row) => row[name]));
    }
  });

  test("survive IPC when columns repeat the same memory", async () => {
    const values = { a: [1.5, 2.5], b: [3.5, 4.5], s: ["four", "more"], n: [null, 1.5] };
    const declared = { a: "f64", b: "f64", s: "string", n: "f64?" };
    const vectors = Object.entries(values).map(([name, cells]) => [
      name,
      arrow.vectorFromArray(cells, name === "s" ? new arrow.Utf8() : new arrow.Float64()),
    ]);
    const input = new arrow.Table(Object.fromEntries(vectors));
    for (const source of [input, arrow.tableToIPC(input)]) {
      for (const names of ["aa", "aaa", "aba", "abab", "ss", "bsb", "nn", "snsn"].map((text) => [...text])) {
        const [read] = await readBatches(source, tableSpec(declared));
        const columns = names.map((name) => read.columns[Object.keys(declared).indexOf(name)]);
        const repeated = fieldsOf(Object.fromEntries(names.map((name, i) => [`c${i}`, declared[name]])));
        const copy = arrow.tableFromIPC(arrow.tableToIPC(toTable(repeated, [{ rows: 2, columns }])));
        expect(names.map((_, i) => [...copy.getChildAt(i)])).toEqual(names.map((name) => values[name]));
      }
    }
  });

  test("of nine null booleans open in Polars", () => {
    const table = toTable(fieldsOf({ b: "bool?" }), [resultBatch({ b: "bool?" }, Array(9).fill({}))]);
    const frame = pl.readIPC(Buffer.from(arrow.tableToIPC(table, "file")));
    expect(frame.getColumn("b").toArray()).toEqual(Array(9).fill(null));
  });

  test("of no rows keep their schema", () => {
    const table = toTable(fieldsOf({ n: "int", s: "string?", b: "bool" }), []);
    const read = arrow.tableFromIPC(arrow.tableToIPC(table.slice(0, 5)));
    expect(read.schema.fields.map((field) => `${field} ${field.nullable}`)).toEqual([
      "n: Int64 false",
      "s: Utf8 true",
      "b: Bool false",
    ]);
    expect(pl.readIPC(Buffer.from(arrow.tableToIPC(table, "file"))).shape).toEqual({ height: 0, width: 3 });
  });

  test("do not share metadata", () => {
    toTable(fields, []).schema.metadata.set("key", "value");
    expect(toTable(fields, []).schema.metadata.size).toBe(0);
  });
});
