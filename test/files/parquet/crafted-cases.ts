// Files made byte by byte: every encoding and old shape, and damage of every kind.
import assert from "node:assert";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { failureOf } from "../../runtime/support/read.js";
import { scratchFolder } from "../../support/compile.js";
import { PARQUET_COLUMNS, PARQUET_FORMS, parquetSample, sampleRows } from "../parquet-samples.js";
import { craft, integer, LIST, optional, repeated, required, STRING, timestamp } from "./craft.js";
import { bytesOf, join as joinBytes, littleEndian, prefixed, TYPE, varint } from "./encodings.js";
import { frames, queries, SCHEDULES } from "./queries.js";

const ROWS = process.env.FUSEQ_SEED ? 5000 : 270;
const tableOf = (columns) => `table("data", { ${columns} })`;
const only = (type) => tableOf(`x: t.${type}`);
const folder = scratchFolder();
let files = 0;

function save(bytes) {
  const path = join(folder, `${files++}.parquet`);
  writeFileSync(path, bytes);
  return path;
}

/** A file with one column, x. */
const single = (field, values, options) => craft([field], [values.map((x) => ({ x }))], options);
const valuesOf = async (name, data, options) => (await queries[name].rows({ data }, options)).map(({ x }) => x);
const range = (length, make = (index) => index) => Array.from({ length }, (_, index) => make(index));

frames.push(() => ({
  all: tableOf(PARQUET_COLUMNS),
  few: `${tableOf(PARQUET_COLUMNS)}.filter((r) => r.id % 131 < 2)`,
  i32: only("i32"),
  count: `${only("i32")}.agg((g) => ({ x: g.count() }))`,
  text: only("string"),
  list: only("list(t.i32)"),
  texts: only("list(t.string)"),
  structs: only("list(t.struct({ a: t.i32 }))"),
  nested: only("list(t.struct({ a: t.list(t.i32) }))"),
  both: only("list(t.struct({ a: t.i32, b: t.i32 }))"),
  ms: only('timestamp("ms")'),
  ns: only('timestamp("ns")'),
  late: `${tableOf("id: t.i32, x: t.string")}.filter((r) => r.id % 9000 === 8999).select("x")`,
  last: `${tableOf("id: t.i32, x: t.list(t.struct({ a: t.i32 }))")}.filter((r) => r.id === 39).select("x")`,
  unread: `${tableOf("id: t.i32, x: t.string")}.select("id")`,
  grouped: `${only("string")}.groupBy("x").agg((g) => ({ n: g.count() })).sort("x")`,
  notFive: `${only("f64")}.filter((r) => r.x !== 5)`,
  upToFive: `${only("f64")}.filter((r) => r.x <= 5)`,
  one: `${only("u64")}.filter((r) => r.x === 1n)`,
  m: `${only("string")}.filter((r) => r.x === "m")`,
  max: `${only("string")}.agg((g) => ({ x: g.max((r) => r.x) }))`,
}));

describe("every encoding and codec", () => {
  const expected = sampleRows(ROWS);

  it.each(Object.entries(PARQUET_FORMS))("%s", async (_, form) => {
    const bytes = parquetSample(form, ROWS);
    for (const [index, options] of SCHEDULES.slice(1).entries()) {
      const data = index === 0 ? bytes : save(bytes);
      assert.deepStrictEqual(await queries.all.rows({ data }, options), expected);
      // Most batches have no wanted row, so their values are skipped.
      assert.deepStrictEqual(
        await queries.few.rows({ data }, options),
        expected.filter(({ id }) => id % 131 < 2),
      );
    }
  });

  it("codes of every width", async () => {
    for (let codeWidth = 0; codeWidth <= 32; codeWidth++) {
      const values = range(codeWidth === 11 ? 5000 : 600, (index) => (index * 7) % 2 ** Math.min(codeWidth, 12));
      const data = single(required("x", TYPE.int32), values, { codedPages: 1, codeWidth });
      assert.deepStrictEqual(await valuesOf("i32", data, { tuning: { morselRows: 61 } }), values);
    }
  });

  it("Snappy copies of every short distance, and from far back", async () => {
    const noise = range(9000, (index) => ((index * 2654435761) % 2 ** 32).toString(36)).join("-");
    const patterns = range(70, (length) => noise.slice(50 * length, 51 * length + 1).repeat(2 + (length % 40)));
    const values = [...patterns, noise, noise, ...patterns];
    expect(await valuesOf("text", single(required("x", TYPE.bytes), values, { codec: "snappy" }))).toEqual(values);
  });

  it("Snappy copies of what was just written, one after another", async () => {
    const runs = range(3000, (run) => range(1 + ((run * run) % 23), () => run * (run % 7 ? 3 : 70_001)));
    const numbers = runs.flat();
    expect(await valuesOf("i32", single(required("x", TYPE.int32), numbers, { codec: "snappy" }))).toEqual(numbers);
    const unit = (run) => ((run * 2654435761) % 2 ** 53).toString(7).slice(-1 - (run % 18));
    const texts = [range(3000, (run) => unit(run).repeat(2 + (run % 5))).join("")];
    expect(await valuesOf("text", single(required("x", TYPE.bytes), texts, { codec: "snappy" }))).toEqual(texts);
  });

  it("each row group has a dictionary of its own", async () => {
    const groups = [[..."abab"], [..."cac"]].map((letters) => letters.map((x) => ({ x })));
    const data = craft([required("x", TYPE.bytes, STRING)], groups, { codedPages: 1, pageEntries: 3 });
    for (const options of SCHEDULES) {
      expect((await queries.grouped.rows({ data }, options)).map(({ x, n }) => x + n)).toEqual(["a3", "b2", "c2"]);
    }
  });
});

describe("the lists of old writers", () => {
  const numbers = [[1, 2], [], [3]];
  const structs = numbers.map((list) => list.map((a) => ({ a })));
  const a = required("a", TYPE.int32);
  const wrapped = (name, content, lists) => [
    required("x", [repeated(name, content)], LIST),
    lists.map((list) => ({ [name]: list })),
  ];
  const inner = [[{ a: [1, 2] }, { a: [] }], []];

  it.each([
    ["a bare repeated field", "list", repeated("x", TYPE.int32), numbers, numbers],
    ["a bare repeated group", "structs", repeated("x", [a]), structs, structs],
    ["two levels", "list", ...wrapped("element", TYPE.int32, numbers), numbers],
    ["a wrapper of any name", "list", ...wrapped("bag", [a], structs), numbers],
    ["a group named array", "structs", ...wrapped("array", [a], structs), structs],
    ["a group named as a tuple", "structs", ...wrapped("x_tuple", [a], structs), structs],
    [
      "a group of two fields",
      "structs",
      ...wrapped("list", [a, required("b", TYPE.int32)], [[{ a: 1, b: 2 }]]),
      [[{ a: 1 }]],
    ],
    ["a group of one repeated field", "nested", ...wrapped("list", [repeated("a", TYPE.int32)], inner), inner],
  ])("%s", async (_, query, field, stored, expected) => {
    expect(await valuesOf(query, single(field, stored))).toEqual(expected);
  });
});

describe("bounds that have misled other readers", () => {
  const withBounds = (field, values, [least, greatest], { isOld = false } = {}) => {
    const [min, max] = [least, greatest].map((end) => bytesOf(end, field.type));
    const statistics = isOld ? { 1: max, 2: min, 3: 0n } : { 3: 0n, 5: max, 6: min };
    return single(field, values, { statistics, changeFooter: (footer) => isOld && delete footer[7] });
  };

  it("they omit NaN", async () => {
    const data = withBounds(required("x", TYPE.double), [5, NaN], [5, 5]);
    expect(await valuesOf("notFive", data)).toEqual([NaN]);
    expect(await valuesOf("upToFive", data)).toEqual([5]);
  });

  it("unsigned ones in old files", async () => {
    const big = 2n ** 63n + 1n;
    const data = withBounds(required("x", TYPE.int64, integer(64, false)), [1n, big], [big, 1n], { isOld: true });
    expect(await valuesOf("one", data)).toEqual([1n]);
  });

  it("strings in old files", async () => {
    const data = withBounds(required("x", TYPE.bytes, STRING), ["ü", "m"], ["ü", "m"], { isOld: true });
    expect(await valuesOf("m", data)).toEqual(["m"]);
  });

  it("shortened ones", async () => {
    const data = withBounds(required("x", TYPE.bytes, STRING), ["warehouse-001", "warehouse-002"], ["wareh", "warei"]);
    expect(await valuesOf("max", data)).toEqual(["warehouse-002"]);
  });

  it("sound ones spare a row group from being read", async () => {
    const data = withBounds(required("x", TYPE.double), [7, 8], [7, 8]).fill(0xff, 5, 20);
    expect(await valuesOf("upToFive", data)).toEqual([]);
    await expect(valuesOf("notFive", data)).rejects.toThrow("corrupt");
  });
});

describe("only what is needed is read", () => {
  const fields = (more) => [required("id", TYPE.int32), optional("x", TYPE.bytes, more)];

  it.each([1, 2])("version %i pages without a wanted row are not decompressed", async (version) => {
    const records = range(9000, (id) => ({ id, x: "x" }));
    const changePage = (header, body) => (header[5] ?? header[8])[1] === 4096 && body.fill(0xff);
    const data = craft(fields({ codec: "gzip", pageEntries: 4096, changePage }), [records], { version });
    expect(await valuesOf("late", data, { threads: 1 })).toEqual(["x"]);
    await expect(valuesOf("text", data)).rejects.toMatchObject({ name: "InputError", column: "x" });
  });

  it("a null is found by the null count, though no row of its column is wanted", async () => {
    const records = range(5, (id) => ({ id, x: id === 3 ? null : "x" }));
    const data = craft(fields({ statistics: { 3: 1n } }), [records.slice(0, 2).with(0, records[3]), records]);
    await expect(valuesOf("unread", data)).rejects.toThrow('column "x": in one of rows 0 to 1, it is null, but');
    await expect(valuesOf("late", data)).rejects.toThrow('column "x", row 0: it is null, but declared as t.string');
  });

  it("a large row group takes little memory", async () => {
    const data = save(
      single(
        required("x", TYPE.bytes),
        range(2000, () => "y".repeat(4000)),
        { pageEntries: 25 },
      ),
    );
    expect(await valuesOf("max", data, { threads: 1, memoryLimit: 4 << 20 })).toEqual(["y".repeat(4000)]);
  });
});

describe("a bad value's error names its row", () => {
  const int96 = (day, nanoseconds) => joinBytes(littleEndian(nanoseconds, 8), littleEndian(2_440_588 + day, 4));
  const notUtf8 = Buffer.of(0x61, 0xc3);

  it.each([
    ["text", required("x", TYPE.bytes), "fine", notUtf8, "not valid UTF-8"],
    ["texts", repeated("x", TYPE.bytes), ["a", "b"], ["c", notUtf8], "not valid UTF-8"],
    ["text", optional("x", TYPE.bytes), "fine", null, "it is null"],
    ["i32", required("x", TYPE.int32, integer(8, true)), -128, 256, "256 does not fit the 8 bits"],
    ["ms", required("x", TYPE.int64, timestamp("us")), 1000, 1001, "would be rounded"],
    ["ms", required("x", TYPE.int96), int96(0, 0), int96(0, 1), "would be rounded"],
    ["ns", required("x", TYPE.int96), int96(-9, 1), int96(200_000, 0), "overflows 64 bits"],
  ])("%s, case %#", async (query, field, good, bad, cause) => {
    const groups = [range(5, () => ({ x: good })), range(40, (row) => ({ x: row === 32 ? bad : good }))];
    for (const [index, options] of SCHEDULES.entries()) {
      const file = save(craft([field], groups, { codedPages: 2 * index, pageEntries: 30 }));
      const error = await failureOf(valuesOf(query, file, options));
      expect(error).toMatchObject({ name: "InputError", file, column: "x", row: 37 });
      expect(error.message).toContain(cause);
    }
  });
});

describe("a damaged or unsupported file is refused", () => {
  const numbers = (options) => single(optional("x", TYPE.int32), range(20), options);
  const footer = (changeFooter) => numbers({ changeFooter });
  const chunk = (fields) => footer((file) => Object.assign(file[4][0][1][0][3], fields));
  const rows = (count) => footer((file) => (file[4][0][3] = file[4][0][1][0][3][5] = count));
  const header = (fields, options) => numbers({ ...options, changePage: (page) => Object.assign(page, fields) });
  const deep = (depth, wrap, core) => range(depth).reduce(wrap, core);
  const levels = (changeEntries) => single(repeated("x", TYPE.int32), [[1, 2], [], [3]], { changeEntries });
  const endingIn = (...parts) => joinBytes(numbers().subarray(0, -8), ...parts);

  it.each([
    ["has no footer", numbers().subarray(0, -1)],
    ["encryption is not supported", joinBytes("PARE", Buffer.of(0x80, 0, 0, 0), littleEndian(4, 4), "PARE")],
    ["encryption is not supported", footer((file) => (file[4][0][1][0][8] = { 1: {} }))],
    ["longer than the file", endingIn(littleEndian(2 ** 31, 4), "PAR1")],
    ["in another file", footer((file) => (file[4][0][1][0][1] = "part-0.parquet"))],
    ["too few fields", footer((file) => (file[2][0][5] = 2 ** 31 - 1))],
    ["malformed", footer((file) => (file[2] = { raw: [9, Buffer.of(0xfc, 0xff, 0xff, 0xff, 0x07)] }))],
    ["malformed", footer((file) => (file[9] = deep(40, (inner) => ({ 1: inner }), {})))],
    ["nested more than 100 deep", craft([deep(101, (inner) => required("x", [inner]), required("x", TYPE.int32))], [])],
    ["does not have the schema's 1 columns", footer((file) => (file[4][0][1] = []))],
    ["2^31 rows or more", rows(2n ** 40n)],
    ["fewer values than the footer says", rows(2n ** 31n - 1n)],
    ["more values than the footer says", rows(19n)],
    ["has 20 rows, but 21 values", chunk({ 5: 21n })],
    ["outside the file's data", chunk({ 7: 2n ** 40n })],
    ["outside the file's data", chunk({ 9: -5n })],
    ["not of its column's type", chunk({ 1: TYPE.int64 })],
    ["LZO compression is not supported", chunk({ 4: 3 })],
    ["impossible size", header({ 2: -1 })],
    ["past the end of its column", header({ 3: 1000 })],
    ["more than 1 GiB", header({ 2: 2 ** 31 - 1 }, { codec: "brotli" })],
    ["cannot hold as many bytes", header({ 2: 2 ** 29 }, { codec: "snappy" })],
    ["snappy data is damaged", header({ 2: 50 }, { codec: "snappy" })],
    ["header is malformed", header({ 9: deep(20, (inner) => [inner], 1) })],
    ["does not match its checksum", numbers({ checksums: true, changePage: (_, body) => body[body.length - 1]++ })],
    ["encoding 10 is not supported", header({ 5: { 1: 20, 2: 10, 3: 3, 4: 3 } })],
    ["codes, but no dictionary", header({ 5: { 1: 20, 2: 8, 3: 3, 4: 3 } })],
    [
      "dictionary has fewer values",
      numbers({ codedPages: 1, changePage: (page) => page[7] && (page[7][1] = 2 ** 30) }),
    ],
    ["not in its dictionary", numbers({ codedPages: 1, changePage: (page) => page[7] && (page[7][1] = 19) })],
    ["level is deeper", numbers({ changeEntries: (entries) => entries.forEach((entry) => (entry[1] = 3)) })],
    ["fewer values than its header says", numbers({ changeEntries: (entries) => entries[19].pop() })],
    ["starts in the middle of a row", levels((entries) => (entries[0][0] = 1)), "list"],
    ["more rows than the footer says", levels((entries) => (entries[1][0] = 0)), "list"],
    ["fewer rows than the footer says", levels((entries) => (entries[3][0] = 1)), "list"],
    ["list that is null or empty", levels((entries) => entries.splice(3, 0, [1, 1, 9])), "list"],
    ["has 1000 rows, but 20 values", footer((file) => (file[4][0][3] = 1000n)), "count"],
  ])("%s (%#)", async (cause, data, query = "i32") => {
    const error = await failureOf(valuesOf(query, data, { memoryLimit: 8 << 20 }));
    expect(error).toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
  });

  it("fields of a struct that disagree", async () => {
    const b = required("b", TYPE.int32, { changeEntries: (entries) => entries.push([1, 1, 9]) });
    const data = single(repeated("x", [required("a", TYPE.int32), b]), [[{ a: 1, b: 2 }]]);
    await expect(valuesOf("both", data)).rejects.toThrow("differ in their number of values");
  });

  it("a row of too many elements", async () => {
    const count = 2 ** 31 - 1;
    const reps = joinBytes(Buffer.of(2, 0), varint(2 * (count - 1)), Buffer.of(1));
    const body = joinBytes(prefixed(reps), prefixed(joinBytes(varint(2 * count), Buffer.of(1))));
    const changePage = (page, bytes) => (body.copy(bytes), (page[5][1] = count));
    const changeFooter = (file) => (file[4][0][1][1][3][5] = BigInt(count));
    const fields = [required("id", TYPE.int32), repeated("x", [optional("a", TYPE.int32, { changePage })])];
    const data = craft(fields, [range(40, (id) => ({ id, x: [{ a: id }] }))], { changeFooter });
    await expect(valuesOf("last", data)).rejects.toThrow("more than 2^26 elements");
  });

  it("a page header may be long", async () => {
    expect(await valuesOf("i32", save(header({ 9: "x".repeat(100_000) })))).toEqual(range(20));
  });
});
