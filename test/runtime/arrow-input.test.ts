import { createRequire } from "node:module";
import * as arrow from "apache-arrow";
import { describe, expect, test } from "vitest";
import { COLUMN_KINDS } from "../../runtime/contract/column-type.js";
import { InputError } from "../../runtime/errors.js";
import { openInput } from "../../runtime/sources/index.js";
import { cycle, dictionaryOf, LAYOUT_CASES, strings, tableOf, vectorOf } from "./support/layouts.js";
import { failureOf, readBatches, readColumns, tableSpec } from "./support/read.js";

describe.each(LAYOUT_CASES)("$name", ({ type, samples, kinds }) => {
  const values = cycle(samples, 40, true);
  const table = tableOf(vectorOf(values, type));

  test("is taken by exactly the kinds that lose nothing", () => {
    const taken = COLUMN_KINDS.filter((kind) => {
      try {
        return openInput(table, tableSpec({ x: `${kind}?` })).next().done;
      } catch (error) {
        expect(error).toMatchObject({ code: "FUSEQ_INPUT", table: "data", column: "x" });
        return false;
      }
    });
    expect(taken.toSorted()).toEqual(kinds.toSorted());
  });

  test("is read at any offset, and as a dictionary", async () => {
    const columns = { x: `${kinds[0]}?` };
    for (const start of [0, 1, 7, 8, 9, 17]) {
      expect((await readColumns(table.slice(start, 35), columns)).x).toEqual(values.slice(start, 35));
      const encoded = dictionaryOf(table.getChild("x").slice(start), [3, null, 0, 2, 1]);
      const expected = [3, null, 0, 2, 1].map((code) => (code === null ? null : values[start + code]));
      expect((await readColumns(tableOf(encoded), columns)).x).toEqual(expected);
    }
  });
});

describe("tables", () => {
  const table = arrow.tableFromArrays({ a: Int32Array.of(1, 2), b: ["x", "y"], c: Float64Array.of(3, 4) });

  test("answer at once with the columns that are read, in their order and uncopied", () => {
    const { batches, done } = openInput(table, tableSpec({ a: "i32", b: "string", c: "f64" }, ["c", "a"])).next();
    expect(done).toBe(true);
    expect(batches[0].columns).toHaveLength(2);
    expect(batches[0].columns[0].values).toBe(table.getChild("c").data[0].values);
    expect(batches[0].columns[1].values).toBe(table.getChild("a").data[0].values);
  });

  test("may come from the CommonJS copy of apache-arrow", async () => {
    const other = createRequire(import.meta.url)("apache-arrow");
    expect(other.Table).not.toBe(arrow.Table);
    const input = other.tableFromArrays({ s: ["p", "q", "p"] });
    expect(await readColumns(input, { s: "string" })).toEqual({ s: ["p", "q", "p"] });
    expect(await readColumns(input.batches[0], { s: "string" })).toEqual({ s: ["p", "q", "p"] });
  });

  test("of many batches come in bounded deliveries that share one dictionary", () => {
    const source = openInput(new arrow.Table(Array(300).fill(table.batches[0])), tableSpec({ b: "string" }));
    const [first, second] = [source.next(), source.next()];
    expect([first.batches.length, first.done, second.batches.length, second.done]).toEqual([256, false, 44, true]);
    expect(second.batches[0].firstRow).toBe(512);
    expect(second.batches[0].columns[0].dictionary).toBe(first.batches[0].columns[0].dictionary);
  });

  test("are read anew on each call", async () => {
    const x = arrow.vectorFromArray([1, 2], new arrow.Int32());
    const input = tableOf(x);
    const spec = tableSpec({ x: "i32" });
    await readBatches(input, spec);
    input.getChild("x").set(1, null);
    expect(await failureOf(readBatches(input, spec))).toMatchObject({ column: "x", row: 1 });
  });

  test("in a list may order their columns differently", async () => {
    expect(await readColumns([table, table.select(["c", "a"]).batches[0]], { a: "i32" })).toEqual({ a: [1, 2, 1, 2] });
  });

  test("are checked by the type of their data, whatever the schema says", async () => {
    const doubles = arrow.makeVector(Float64Array.of(1.5)).data[0];
    const schema = new arrow.Schema([new arrow.Field("x", new arrow.Int32())]);
    const data = arrow.makeData({ type: new arrow.Struct(schema.fields), children: [doubles] });
    const error = await failureOf(readColumns(new arrow.RecordBatch(schema, data), { x: "i32" }));
    expect(error.message).toContain("the input has Float64");
  });
});

describe("a column that does not fit", () => {
  const table = arrow.tableFromArrays({ Customer_ID: BigInt64Array.of(1n), amount: Float64Array.of(1) });
  const messageOf = async (...args) => (await failureOf(readColumns(...args))).message;

  test("is missing, even if unread or the table has no rows", async () => {
    expect(await messageOf(table.slice(0, 0), { customerId: "i64" }, [])).toBe(
      'Table "data", column "customerId": the input has no such column. Did you mean "Customer_ID"?',
    );
    expect(await messageOf(table, { amuont: "f64" })).toContain('Did you mean "amount"?');
    expect(await messageOf(table, { zone: "f64" })).toContain('It has "Customer_ID", "amount".');
  });

  test("has another type", async () => {
    expect(await messageOf(table, { Customer_ID: "f64?" })).toContain(
      "declared as t.f64.nullable(), but the input has Int64. Declare it as t.i64.nullable() or t.int.nullable().",
    );
    const times = tableOf(arrow.vectorFromArray([0], new arrow.TimestampMillisecond()));
    expect(await messageOf(times, { x: "date" })).toContain('has Timestamp(ms). Declare it as t.timestamp("ms").');
  });

  test("has a twin", async () => {
    const [field] = table.schema.fields;
    const twins = new arrow.Table(new arrow.Schema([field, field]));
    expect(await messageOf(twins, { Customer_ID: "i64" })).toContain("more than one column of this name");
  });

  test.each([[["x"]], [[]]])("holds a null, when %j is read", async (read) => {
    const clean = strings(cycle(["a"], 20));
    const withNull = strings([...cycle(["a"], 30), null]).slice(9);
    const error = await failureOf(readColumns(tableOf(clean.concat(withNull)), { x: "string" }, read));
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ table: "data", column: "x", row: 41 });
    expect(error.message).toContain("t.string.nullable()");

    const entries = strings(["a"]).concat(strings(["b", null]));
    const viaEntry = tableOf(dictionaryOf(entries, [0, 1, 2, null]));
    expect(await failureOf(readColumns(viaEntry, { x: "string" }, read))).toMatchObject({ row: 2 });
    expect(await readBatches(viaEntry.slice(0, 2), tableSpec({ x: "string" }, read))).toHaveLength(1);
  });

  test("has the Null type, unless it is nullable", async () => {
    const nulls = tableOf(arrow.makeData({ type: new arrow.Null(), length: 3 })).slice(1);
    expect(await readColumns(nulls, { x: "string?" })).toEqual({ x: [null, null] });
    expect(await failureOf(readColumns(nulls, { x: "string" }, []))).toMatchObject({ column: "x", row: 0 });
  });

  test("has too short a bitmap", async () => {
    const data = arrow.makeData({ type: new arrow.Int8(), data: new Int8Array(64), nullBitmap: Uint8Array.of(1) });
    const batch = new arrow.RecordBatch({ x: data });
    expect(await messageOf(batch, { x: "i8?" })).toContain("validity bitmap is too short");
  });
});

test.each([[undefined], [null], [5], [{ x: [1] }], [Promise.resolve([])], [new Float64Array(1)]])(
  "%o is not an input",
  (input) => {
    expect(() => openInput(input, tableSpec({ x: "f64?" }))).toThrow(/^Table "data": expected an Arrow Table/);
  },
);
