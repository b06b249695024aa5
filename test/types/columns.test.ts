import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, test } from "vitest";
import { parseParameter } from "../../compiler/cli/parameters.js";
import { logicalType } from "../../runtime/contract/column-type.js";
import { declareTable } from "../inputs/declare.js";
import { tableOf } from "../runtime/support/layouts.js";
import { failureOf } from "../runtime/support/read.js";
import { dataOf, field, listOf, storedColumns, structOf, tableFrom } from "./arrow-values.js";
import { compileFrames, SAMPLE_TABLE, sampleData, SAMPLES, SCHEDULES } from "./samples.js";

const { Binary, Decimal, Dictionary, FixedSizeList, Int8, Int32, Null, Utf8 } = arrow;

/** Tables of one column, "x". */
const SINGLE = {
  millis: 'timestamp("ms")?',
  nanos: 'timestamp("ns", "UTC")?',
  seconds: 'timestamp("s")?',
  span: 'duration("us")?',
  time: "time?",
  cents: "decimal(5, 2)?",
  wide: "decimal(38, 2)?",
  double: "f64?",
  text: "string?",
  blob: "binary?",
  ints: "list(t.i32)?",
  holes: "list(t.i32.nullable())?",
  texts: "list(t.string)?",
  pair: "array(t.i32, 2)?",
  entries: "list(t.struct({ key: t.string, value: t.i32 }))?",
};

let queries;
beforeAll(async () => {
  const declared = Object.entries(SAMPLES).map(([name, [type]]) => `${name}: t.${type}.nullable()`);
  const picked = Object.keys(SAMPLES).map((name) => `${name}: p.${name}`);
  queries = await compileFrames(
    {
      ...Object.fromEntries(Object.entries(SINGLE).map(([name, x]) => [name, declareTable({ x })])),
      all: SAMPLE_TABLE,
      some: `${SAMPLE_TABLE}.filter((r) => r.n % 11 < 3)`,
      staged: `${SAMPLE_TABLE}.sort(desc("n")).limit(700).sort("n")`,
      first: `${SAMPLE_TABLE}.limit(5)`,
      unread: `${SAMPLE_TABLE}.select("n")`,
      skipping: `${declareTable({ n: "i32", x: "list(t.i32)" })}.filter((r) => r.n === 1)`,
    },
    `export const echo = query({ ${declared} }, (p) => table("data", { n: t.i32 }).withColumns(() => ({ ${picked} })));`,
  );
});

const read = async (name, values, type) =>
  storedColumns(await queries[name].run({ data: tableFrom({ x: [values, type] }) })).x;
const refusal = async (name, data) =>
  (await failureOf(queries[name].run({ data }))).message.replace('Table "data", column "x"', "");

describe("a column of each type", () => {
  const { table, rows, stored } = sampleData(1100);

  test("comes back as Arrow data of its type, which can be written", async () => {
    for (const options of SCHEDULES) {
      const result = await queries.all.run({ data: table }, options);
      expect(storedColumns(result)).toEqual(stored);
      expect(storedColumns(arrow.tableFromIPC(arrow.tableToIPC(result)))).toEqual(stored);
    }
    const empty = await queries.all.run({ data: [] });
    expect(arrow.tableFromIPC(arrow.tableToIPC(empty)).schema.fields.map(({ type }) => String(type))).toEqual([
      "Int32",
      ...Object.values(SAMPLES).map(([, type]) => String(type).replace("Dictionary<Int32, Utf8>", "Utf8")),
    ]);
  });

  test("gives and takes row objects, filtered and through later stages", async () => {
    for (const [data, options] of [table, rows].flatMap((data) => SCHEDULES.map((options) => [data, options]))) {
      expect(await queries.some.rows({ data }, options)).toEqual(rows.filter(({ n }) => n % 11 < 3));
      expect(await queries.staged.rows({ data }, options)).toEqual(rows.slice(400));
      expect(await queries.first.rows({ data }, options)).toEqual(rows.slice(0, 5));
    }
  });

  test("is streamed", async () => {
    const batches = [];
    for await (const batch of queries.all.stream({ data: table }, SCHEDULES[1])) batches.push(batch);
    expect(storedColumns(new arrow.Table(batches))).toEqual(stored);
  });

  test.each([1, 7, 8, 9, 1079])("is read from a slice at %i", async (start) => {
    expect(await queries.all.rows({ data: table.slice(start, start + 21) })).toEqual(rows.slice(start, start + 21));
  });

  test("is read from a dictionary, and from the Null type", async () => {
    const small = sampleData(20);
    const retyped = (convert) => {
      const columns = Object.entries(SAMPLES).map(([name, [, type]]) => [name, [small.stored[name], convert(type)]]);
      return tableFrom({ n: [small.stored.n, new Int32()], ...Object.fromEntries(columns) });
    };
    const coded = retyped((type) => new Dictionary(type, new Int8()));
    expect(await queries.all.rows({ data: coded.slice(3) })).toEqual(small.rows.slice(3));
    expect(await queries.all.rows({ data: arrow.tableToIPC(coded) })).toEqual(small.rows);
    const [row] = await queries.all.rows({ data: retyped(() => new Null()) });
    expect(row).toEqual({ ...small.rows[2], n: 0 });
  });

  test("is a parameter", async () => {
    for (const { n, ...params } of rows.slice(0, 5))
      expect(await queries.echo.rows({ data: [{ n }] }, { params })).toEqual([{ n, ...params }]);
  });
});

describe("other layouts and units", () => {
  test("µs 1577836800000000 is the start of 2020", async () => {
    const data = tableFrom({ x: [[1_577_836_800_000_000n], new arrow.TimestampMicrosecond()] });
    for (const name of ["seconds", "millis", "nanos"])
      expect(await queries[name].rows({ data })).toEqual([{ x: new Date("2020-01-01T00:00:00Z") }]);
  });

  test("a Date is rounded down, and refused where there is none", async () => {
    expect(await queries.nanos.rows({ data: [{ x: -1n }, { x: 1_999_999n }] })).toEqual([
      { x: new Date(-1) },
      { x: new Date(1) },
    ]);
    expect(await failureOf(queries.seconds.rows({ data: [{ x: 2n ** 60n }] }))).toMatchObject({ code: "FUSEQ_RESULT" });
  });

  const map = new arrow.Map_(new arrow.Field("e", structOf({ key: new Utf8(), value: new Int8() })));
  const text = (value) => new TextEncoder().encode(value);
  test.each([
    ["span", new arrow.DurationSecond(), [-3n, null], [-3_000_000n, null]],
    ["span", new arrow.DurationNanosecond(), [-3000n, null], [-3n, null]],
    ["time", new arrow.TimeSecond(), [86_399, null], [86_399n * 10n ** 9n, null]],
    ["time", new arrow.TimeMillisecond(), [1], [1_000_000n]],
    ["time", new arrow.TimeMicrosecond(), [1n], [1000n]],
    ["cents", new Decimal(1, 9, 32), [-9999n, null], [-99_990n, null]],
    ["cents", new Decimal(4, 18, 64), [-12_300n, null], [-123n, null]],
    ["cents", new Decimal(-1, 3, 128), [99n], [99_000n]],
    ["cents", new Decimal(60, 70, 256), [-5n * 10n ** 59n, 0n, null], [-50n, 0n, null]],
    ["cents", new Int32(), [-999], [-99_900n]],
    ["wide", new Decimal(2, 76, 256), [1n - 10n ** 38n], [1n - 10n ** 38n]],
    ["wide", new Decimal(0, 18, 64), [10n ** 18n - 1n, null], [10n ** 20n - 100n, null]],
    ["double", new Decimal(2, 15, 128), [-999_999_999_999_999n, 7n, null], [-9_999_999_999_999.99, 0.07, null]],
    ["double", new Decimal(0, 15, 64), [5n], [5]],
    ["double", new Decimal(-3, 9, 32), [5n], [5000]],
    ["text", new Binary(), [text("één"), null], ["één", null]],
    ["text", new arrow.FixedSizeBinary(2), [text("é"), null], ["é", null]],
    ["blob", new arrow.LargeUtf8(), ["é"], [text("é")]],
    ["blob", new arrow.Utf8View(), ["more than twelve bytes", null], [text("more than twelve bytes"), null]],
    ["ints", new FixedSizeList(2, field("item", new Int8())), [[1, -2], null], [[1, -2], null]],
    ["ints", listOf(new Dictionary(new Int32(), new Int8())), [[1, 2], null, [3]], [[1, 2], null, [3]]],
    ["ints", listOf(new Null()), [[], null], [[], null]],
    ["holes", listOf(new Null()), [[null, null]], [[null, null]]],
    ["pair", listOf(new Int32()), [[1, 2], null, [3, 4]], [[1, 2], null, [3, 4]]],
    ["entries", map, [[{ key: "a", value: 1 }], null], [[{ key: "a", value: 1 }], null]],
    [
      "entries",
      listOf(structOf({ value: new Int32(), other: new Utf8(), key: new Utf8() })),
      [[{ key: "a", value: 1 }]],
      [[{ key: "a", value: 1 }]],
    ],
  ])("%s takes %s", async (name, type, values, expected) => {
    expect(await read(name, values, type)).toEqual(expected);
    const data = arrow.tableToIPC(tableFrom({ x: [values, type] }));
    expect(storedColumns(await queries[name].run({ data })).x).toEqual(expected);
  });

  test.each([
    ["millis", new arrow.TimestampMicrosecond(), [1000n, 1001n], ", row 1: it would be rounded in the declared unit"],
    ["nanos", new arrow.TimestampSecond(), [0n, 10n ** 10n], ", row 1: it overflows 64 bits"],
    ["time", new arrow.TimeSecond(), [0, 86_401], ", row 1: it is not a time of day"],
    ["time", new arrow.TimeNanosecond(), [-1n], ", row 0: it is not a time of day"],
    ["cents", new Decimal(2, 5, 64), [100_000n], ", row 0: it has more than the declared 5 digits"],
    ["cents", new Decimal(2, 38), [1n << 64n], ", row 0: it has more than the declared 5 digits"],
    ["cents", new Decimal(3, 5), [1n], ", row 0: it would be rounded at the declared scale"],
    ["wide", new Decimal(0, 38), [10n ** 37n], ", row 0: it has more than the declared 38 digits"],
    ["wide", new Decimal(2, 76, 256), [1n << 128n], ", row 0: it has more than the declared 38 digits"],
    ["double", new Decimal(2, 15), [1n << 60n], ", row 0: its decimal has more digits than its type allows"],
    ["double", new Decimal(2, 16), [1n], "Declare it as t.decimal(16, 2).nullable()."],
    ["millis", new arrow.Int64(), [1n], "Declare it as t.i64.nullable() or t.int.nullable()."],
    ["span", new arrow.TimestampSecond(), [1n], 'Declare it as t.timestamp("s").nullable().'],
    ["text", new Binary(), [Uint8Array.of(255)], ", row 0: its string is not valid UTF-8"],
    ["text", new arrow.FixedSizeBinary(1), [Uint8Array.of(255)], ", row 0: its string is not valid UTF-8"],
    [
      "texts",
      listOf(new Binary()),
      [[], [text("a"), Uint8Array.of(255)]],
      ", row 1: at [1], its string is not valid UTF-8",
    ],
    ["ints", new Binary(), [new Uint8Array(4)], "but the input has Binary. Declare it as t.binary.nullable()."],
    ["wide", new Binary(), [new Uint8Array(16)], "but the input has Binary."],
    ["blob", listOf(new Int8()), [[1]], "Declare it as t.list(t.i8.nullable()).nullable()."],
    ["ints", listOf(new Utf8()), [["a"]], ": at [], it is declared as t.i32, but the input has Utf8."],
    ["ints", listOf(new Null()), [[], [null]], ", row 1: at [0], it is null"],
    ["ints", listOf(new Dictionary(new Int32(), new Int8())), [[1, null]], ", row 0: at [1], it is null"],
    ["pair", listOf(new Int32()), [[1, 2], [3]], ", row 1: it has 1 elements, but is declared as an array of 2"],
    ["pair", new FixedSizeList(1, field("item", new Int32())), [[1]], "Declare it as t.array(t.i32.nullable(), 1)"],
    [
      "entries",
      map,
      [[], null, [{ key: "a", value: 1 }, { key: "b" }]],
      ", row 2: at [1].value, it is null, but is not declared .nullable().",
    ],
    [
      "entries",
      listOf(structOf({ key: new Utf8(), values: new Int32() })),
      [[]],
      'no field "value". Did you mean "values"?',
    ],
  ])("%s refuses %s", async (name, type, values, message) => {
    expect(await refusal(name, tableFrom({ x: [values, type] }))).toContain(message);
  });

  test("rows that are filtered out are not packed", async () => {
    const data = tableFrom({ n: [[0, 1], new Int32()], x: [[[null], [7]], listOf(new Int32())] });
    expect(await queries.skipping.rows({ data })).toEqual([{ n: 1, x: [7] }]);
  });
});

describe("damaged buffers", () => {
  const lists = (changes) => tableOf(Object.assign(dataOf([[1, 2], [3]], listOf(new Int32())), changes));
  const around = (child, ...offsets) =>
    tableOf(
      arrow.makeData({
        type: listOf(child.type),
        length: offsets.length - 1,
        valueOffsets: Int32Array.from(offsets),
        child,
      }),
    );

  test.each([
    [{ valueOffsets: Int32Array.of(0, 2, 4) }, "row 1: its list runs from offset 2 to 4 among 3 elements"],
    [{ valueOffsets: Int32Array.of(-1, 2, 3) }, "row 0: its list runs from offset -1"],
    [{ valueOffsets: Int32Array.of(0, 2, 1) }, "row 1: its list runs from offset 2 to 1"],
    [{ valueOffsets: Int32Array.of(0, 2) }, "the offset buffer has 8 bytes"],
    [{ children: [] }, "one of its children is missing"],
    [{ children: [dataOf(["a", "b", "c"], new Utf8())] }, "but its child holds Utf8"],
    [{ children: [Object.assign(dataOf([1], new Int32()), { length: 999 })] }, "the value buffer has"],
  ])("of a list are refused: %#", async (changes, message) => {
    expect(await refusal("ints", lists(changes))).toContain(message);
  });

  test("short children and wrong codes are refused", async () => {
    const pairs = dataOf(
      [
        [1, 2],
        [3, 4],
      ],
      new FixedSizeList(2, field("item", new Int32())),
    );
    pairs.children = [dataOf([1, 2, 3], new Int32())];
    expect(await refusal("pair", tableOf(pairs))).toContain("too few for 2 lists of 2");
    const entries = dataOf([{ key: "a", value: 1 }], structOf({ key: new Utf8(), value: new Int32() }));
    expect(await refusal("entries", around(Object.assign(entries, { length: 2 }), 0, 2))).toContain("it has 1 rows");
    const codes = dataOf([5], new Dictionary(new Int32(), new Int8()));
    codes.values[0] = 1;
    expect(await refusal("ints", around(codes, 0, 1))).toContain("row 0: at [0], code 1 is not in its dictionary");
  });

  test("a few bytes cannot stand for gigabytes", async () => {
    const nulls = arrow.makeData({ type: new Null(), length: 2 ** 31 - 1 });
    expect(await refusal("holes", around(nulls, 0, 2 ** 31 - 1))).toContain("more than 2^24 elements");
    const repeated = (length) =>
      Object.assign(dataOf(["x".repeat(1 << 20)], new Dictionary(new Utf8(), new Int8())), {
        length,
        values: new Int8Array(length),
      });
    expect(await refusal("texts", around(repeated(3000), 0, 3000))).toContain("row 0: it takes 2 GiB or more");
    expect(await refusal("texts", around(repeated(3000), 0, 1500, 3000))).toContain("over 256 times their stored size");
  });
});

describe("JavaScript values", () => {
  test.each([
    ["millis", "2020-01-01 01:00+01:00", 1_577_836_800_000n],
    ["millis", "2020-01-01", 1_577_836_800_000n],
    ["nanos", "1969-12-31T18:29:59.999999999-0530", -1n],
    ["time", "01:02", 3720n * 10n ** 9n],
    ["time", 5n, 5n],
    ["span", -5, -5n],
    ["cents", 0.1, 10n],
    ["cents", 12n, 1200n],
    ["cents", "-1.2300e1", -1230n],
    ["wide", 1e-2, 1n],
    ["blob", Buffer.from("a"), Uint8Array.of(97)],
    ["pair", Int8Array.of(1, -2), [1, -2]],
    ["holes", [undefined, 1], [null, 1]],
  ])("%s takes %s", async (name, x, expected) => {
    expect(storedColumns(await queries[name].run({ data: [{ x }] })).x).toEqual([expected]);
  });

  test.each([
    ["seconds", new Date(1), "only whole s"],
    ["nanos", "2500-01-01", "only what 64 bits of ns"],
    ["millis", 5, "a bigint of ms since 1970"],
    ["millis", "2021-02-29T00:00Z", "takes a Date"],
    ["time", "25:00", "takes text such as"],
    ["span", 1.5, "a whole number"],
    ["cents", 0.1 + 0.2, "3 digits before the point and 2 after"],
    ["cents", "1000", "3 digits before the point"],
    ["cents", ".", "takes a number"],
    ["wide", 2 ** 60, "past 2^53"],
    ["blob", "text", "takes a Uint8Array"],
    ["ints", "12", "takes an array"],
    ["holes", new Array(2 ** 30), "less than 2 GiB"],
    ["pair", [1], "takes 2 elements, but got 1"],
    ["entries", [{ key: "a", value: 1 }, { key: "b" }], "row 0: at [1].value, t.i32 takes a value"],
    ["entries", [["a", 1]], "at [0], t.struct({ key: t.string, value: t.i32 }) takes an object"],
  ])("%s refuses case %#", async (name, x, message) => {
    expect(await refusal(name, [{ x }])).toContain(message);
  });

  test("are checked in columns that are not read, and in parameters", async () => {
    expect((await failureOf(queries.unread.run({ data: [{ n: 1, numbers: ["a"] }] }))).message).toContain(
      "at [0], t.f64",
    );
    const error = await failureOf(queries.echo.run({ data: [] }, { params: { at: "2020-03-29 02:30" } }));
    expect(error).toMatchObject({ parameter: "at", message: expect.stringContaining("with an offset") });
  });

  test("are spelled on the command line", () => {
    const parse = (logical, text) => parseParameter({ name: "p", type: logicalType(logical, true) }, text);
    const fields = [
      { name: "id", type: { kind: "i64", nullable: false } },
      { name: "cost", type: logicalType({ name: "decimal", precision: 30, scale: 1 }, true) },
    ];
    const orders = { name: "list", element: logicalType({ name: "struct", fields }) };
    expect(parse(orders, '[{"id": 9007199254740993, "cost": 12345678901234567890.1}]')).toEqual([
      { id: 9_007_199_254_740_993n, cost: "12345678901234567890.1" },
    ]);
    expect(parse(orders, "null")).toBe(null);
    expect(() => parse(orders, "[{")).toThrow("takes JSON");
    expect(() => parse(orders, '[{"id": 1.5}]')).toThrow('Parameter "p": at [0].id, t.i64 takes an integer');
    expect(parse({ name: "binary" }, "AP8=")).toEqual(Uint8Array.of(0, 255));
    expect(parse({ name: "duration", unit: "s" }, "-60")).toBe(-60n);
    expect(parse({ name: "timestamp", unit: "s" }, "60n")).toBe(60n);
    expect(() => parse({ name: "timestamp", unit: "s" }, "20250131")).toThrow("takes a Date");
  });
});
