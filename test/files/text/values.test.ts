// How text becomes values. DuckDB and Polars write files, and Node and DuckDB give the answers.
import { DuckDBInstance } from "@duckdb/node-api";
import pl from "nodejs-polars";
import { beforeAll, describe, expect, it } from "vitest";
import { formatType } from "../../../runtime/contract/column-type.js";
import { describeSource } from "../../../runtime/sources/describe.js";
import { randomOf } from "../../frames/duckdb.js";
import { TEXT_COLUMNS, textSamples } from "../text-samples.js";
import { compileTables, inChunks, outcome, pathOf, read, refusal } from "./support.js";

const TYPES = {
  i8: "t.i8",
  int: "t.int",
  i64: "t.i64",
  u64: "t.u64",
  f32: "t.f32",
  f64: "t.f64",
  bool: "t.bool",
  text: "t.string",
  date: "t.date",
  time: "t.time",
  at: 't.timestamp("ms")',
  york: 't.timestamp("us", "America/New_York")',
  took: 't.duration("ms")',
  cost: "t.decimal(9, 2)",
  huge: "t.decimal(38, 10)",
  blob: "t.binary",
  list: "t.list(t.string.nullable())",
  place: "t.struct({ xy: t.array(t.f64, 2), on: t.date.nullable() })",
  map: "t.list(t.struct({ key: t.string, value: t.i32 }))",
};
const NAMES = Object.keys(TYPES);
const seed = Number(process.env.FUSEQ_SEED ?? 1);

let q, duckDb;
beforeAll(async () => {
  const all = NAMES.map((name) => `${name}: ${TYPES[name]}.nullable()`).join(", ");
  q = await compileTables({ all, sample: TEXT_COLUMNS });
  duckDb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
});

/** A file in which only one column has values. */
function fileOf(name, texts, delimiter = "\t") {
  const lines = [NAMES, ...texts.map((text) => NAMES.map((each) => (each === name ? text : "")))];
  return lines.map((line) => `${line.join(delimiter)}\n`).join("");
}

async function valuesOf(name, texts, { delimiter, ...options } = {}) {
  return (await read(q.all, fileOf(name, texts, delimiter), options)).map((row) => row[name]);
}

const at = (text) => new Date(text);

describe("a value", () => {
  it.each([
    ["i8", ["-128", "+127", " 007 ", "5.0", "1e2", "−3", "NaN", "\\N"], [-128, 127, 7, 5, 100, -3, null, null]],
    ["int", ["1,234", "12,34,567", "1'000", "-9007199254740992"], [1234, 1234567, 1000, -(2 ** 53)]],
    ["i64", ["-9223372036854775808", "9007199254740993"], [-(2n ** 63n), 2n ** 53n + 1n]],
    ["u64", ["18446744073709551615", "-0"], [2n ** 64n - 1n, 0n]],
    [
      "f64",
      ["1.234", "-0", ".5", "5.", "+1E3", "1e-999", "nan", "-inf", "NULL"],
      [1.234, -0, 0.5, 5, 1000, 0, NaN, -Infinity, null],
    ],
    ["f64", ["1.234", "1,234", "2,5"], [1234, 1.234, 2.5], { delimiter: ";" }],
    ["f64", ["1.234", "1,234"], [1234, 1.234], { decimal: "," }],
    ["f64", ["1.234", "1,234", "2.5"], [1.234, 1234, 2.5]],
    ["f64", ["(1,234.5)", "2.5-"], [-1234.5, -2.5]],
    [
      "at",
      ["1969-12-31 23:59:59.5", "1969-12-31T23:59:59.50Z", "1969-12-31 23:59:59.500+00:00"],
      Array(3).fill(at(-500)),
    ],
    ["f32", ["16777217", "1.00000005960464477539062501"], [16777216, 1 + 2 ** -23]],
    ["bool", ["TRUE", "f", "Yes", "0", "false", "none"], [true, false, true, false, false, null]],
    ["cost", ["1", "-0.5", "9999999.990", "1.5e2"], ["1.00", "-0.50", "9999999.99", "150.00"]],
    ["huge", [`-${"9".repeat(28)}.${"9".repeat(10)}`], [`-${"9".repeat(28)}.${"9".repeat(10)}`]],
    ["date", ["2024-02-29", "2024/2/29", "20240229", "29 February 2024"], Array(4).fill(at("2024-02-29"))],
    [
      "date",
      ["-000001-01-01", "0002-01-01 (BC)", "+012345-01-01"],
      [at("-000001-01-01"), at("-000001-01-01"), at("+012345-01-01")],
    ],
    [
      "date",
      ["03/04/2025", "3/4/69", "3-Apr-68"],
      [at("2025-04-03"), at("1969-04-03"), at("2068-04-03")],
      { dateOrder: "dmy" },
    ],
    [
      "time",
      ["0:00", "12:30 am", "12:30:01 PM", "23:59:59.000000001"],
      ["00:00:00", "00:30:00", "12:30:01", "23:59:59.000000001"],
    ],
    [
      "at",
      ["1969-12-31T23:59:59.999Z", "1970-01-01 05:29:59,999000+0530", "12/31/1969 11:59:59.999 PM UTC"],
      Array(3).fill(at(-1)),
    ],
    [
      "york",
      ["2024-11-03 01:30", "2024-03-10 02:30"],
      [at("2024-11-03T05:30Z"), at("2024-03-10T06:30Z")],
      { ambiguousTime: "earlier" },
    ],
    [
      "york",
      ["2024-11-03 01:30", "2024-03-10 02:30"],
      [at("2024-11-03T06:30Z"), at("2024-03-10T07:30Z")],
      { ambiguousTime: "later" },
    ],
    [
      "took",
      ["-5", "PT1H0.5S", "-P1W", "100:00:00", "-1 days +23:00:00"],
      [-5n, 3600500n, -604800000n, 360000000n, -3600000n],
    ],
    [
      "blob",
      ["AP8=", "AP8", '""', "null"],
      [[0, 255], [0, 255], [], [0x9e, 0xe9, 0x65]].map((bytes) => Uint8Array.from(bytes)),
    ],
    ["list", ['["a,]", null, ""]', "[it's, 'b\\'', NULL]", "[ ]"], [["a,]", null, ""], ["it's", "b'", null], []]],
    ["place", ['{"more": {"xy": 1}, "xy": [1, "NaN"]}'], [{ xy: [1, NaN], on: null }]],
  ])("of %s: %j", async (name, texts, values, options = {}) => {
    expect(await valuesOf(name, texts, options)).toEqual(values);
  });

  it.each([
    ["i8", "128", "is out of the range of t.i8"],
    ["u64", "-1", "is out of the range of t.u64"],
    ["int", "9007199254740993", "is out of the range of t.int"],
    ["int", "1.5", "is not a whole number"],
    ["int", "1.000", "is ambiguous"],
    ...["1.2.3", ".", "--1", "1e", "0x10", "$5", "5%", "1 2", "1,23,4"].map((text) => ["f64", text, "is not a number"]),
    ["f64", "1,234", "is ambiguous: its comma may be a decimal mark or a thousands separator. Set the option decimal"],
    ["f32", "1e39", "is too large for t.f32"],
    ["bool", "2", "is not a boolean"],
    ["cost", "0.125", "has more decimal places than t.decimal(9, 2)"],
    ["cost", "10000000", "is out of the range of t.decimal(9, 2)"],
    ["date", "03/04/2025", "is ambiguous: the day or the month may come first. Set the option dateOrder"],
    ["date", "13/04/25", "is ambiguous: its year has two digits"],
    ["date", "2025-02-29", "is no day of the calendar"],
    ["date", "2025-03-04 10:00", "has a time of day"],
    ...["45000", "03/2025", "March 2025", "2025-0304"].map((text) => ["date", text, "is not a date"]),
    ...["24:00:00", "10:60:00", "10:00:60", "10:00:00.", "10:00:00.1.2"].map((time) => [
      "at",
      `2025-03-04T${time}`,
      "is not a timestamp",
    ]),
    ["time", "24:00", "is not a time"],
    ["at", "2025-03-04 10:00:00.0001", "has a finer fraction of a second"],
    ["york", "2024-11-03 01:30", "is ambiguous: it came twice in America/New_York"],
    ["york", "2024-03-10 02:30", "was skipped by the clocks in America/New_York"],
    ["york", "+300000-01-01", "is out of the range"],
    ["took", "1 month", "is not a duration"],
    ["blob", "a\\x00", "is not base64"],
    ["list", "[[a]", "has brackets that do not match"],
    ["place", "{on: 2025-01-01}", 'lacks the key "xy"'],
    ["place", "{xy: [1]}", '"[1]" has 1 elements, but is declared with 2'],
    ["place", "{xy: [1, x]}", '"x" is not a number'],
  ])("of %s: %s is refused", async (name, text, cause) => {
    const message = await refusal(q.all, fileOf(name, [text]));
    expect(message).toContain(`line 2, column "${name}": `);
    expect(message).toContain(JSON.stringify(text));
    expect(message).toContain(cause);
  });

  it("must agree with the first that showed a convention", async () => {
    const dates = fileOf("date", ["01/02/2025", "13/02/2025", "02/13/2025"]);
    expect(await outcome(q.all, dates)).toContain(
      'line 4, column "date": "02/13/2025" is not a date in the order "dmy"',
    );
    expect(await outcome(q.all, fileOf("f64", ["1.234", "2,5"]))).toContain("set the option decimal");
    expect(await outcome(q.all, fileOf("f64", ["1.234", "1,234"], "\t"))).toContain("is ambiguous");
    expect(await outcome(q.all, fileOf("f64", ["1", "1.234"], ";"))).toContain("is ambiguous");
  });
});

it("floats are rounded as Node rounds them", async () => {
  const { below, pick } = randomOf(seed);
  const digits = (count) => Array.from({ length: count }, () => below(10)).join("");
  const texts = Array.from({ length: 5000 }, () => {
    const exponent = pick(["", "", "", `e${below(620) - 340}`]);
    return pick(["", "-"]) + digits(1 + below(17)) + pick(["", `.${digits(below(12))}`]) + exponent;
  });
  texts.unshift("0.5", "9007199254740993", "2.2250738585072011e-308", "4.9e-324", "1.7976931348623157e308");
  expect(await valuesOf("f64", texts)).toEqual(texts.map(Number));
  const withCommas = texts.map((text) => text.replace(".", ","));
  expect(await valuesOf("f64", withCommas)).toEqual(texts.map(Number));
});

it("wall times are those of DuckDB, in any century", async () => {
  const reader = await duckDb.runAndReadAll(`
    SELECT wall::VARCHAR, epoch_ms(timezone('America/New_York', wall))::DOUBLE
    FROM (SELECT TIMESTAMP '1850-01-01 03:00' + to_days(i::INT * 41) AS wall FROM range(7000) t(i))`);
  const rows = reader.getRows();
  expect(
    await valuesOf(
      "york",
      rows.map(([wall]) => wall),
    ),
  ).toEqual(rows.map(([, time]) => at(time)));
});

describe("files of other engines", () => {
  const ROWS = 400;
  const EXPRESSIONS = {
    i8: "(h % 256 - 128)::TINYINT",
    int: "h",
    i64: "(hash(h) // 2)::BIGINT * -1",
    u64: "hash(h)",
    f32: "(h / 7)::FLOAT",
    f64: "h / 7 * pow(10, h % 60 - 40)",
    bool: "h % 2 = 0",
    text: `['', ' a ', 'NA', 'x,"y"', e'1\\r\\n2\\t', '😀\\', '"'][h % 7 + 1]`,
    date: "DATE '1900-01-01' + (h % 80000)::INT",
    time: "TIME '00:00' + to_microseconds(h * 1001)",
    at: "epoch_ms(h * 1001)",
    york: "to_timestamp(h)",
    took: "to_milliseconds(h - 400000000)",
    cost: "(h / 100 - 5000000)::DECIMAL(9, 2)",
    huge: "(h::HUGEINT * h)::DECIMAL(38, 10) + 0.0000000001",
    blob: "unhex(md5(h::VARCHAR))",
    list: `['a', NULL, '', 'NULL', ' b, [c', 'it''s "\\'][1:h % 7]`,
    place: "{xy: [h / 3, -1], \"on\": DATE '2020-01-01' + (h % 99)::INT}",
    map: "MAP {'a': h::INT, 'b=c': 2}",
  };
  let expected;
  beforeAll(async () => {
    const columns = NAMES.map(
      (name, n) => `CASE WHEN i > 0 AND (i + ${n}) % 9 > 0 THEN ${EXPRESSIONS[name]} END AS "${name}"`,
    );
    await duckDb.run(`SET TimeZone = 'Asia/Kolkata';
      CREATE TABLE data AS SELECT ${columns} FROM (SELECT i, (hash(i, ${seed}) % 1000000000)::BIGINT AS h FROM range(${ROWS}) t(i))`);
    const reader = await duckDb.runAndReadAll(`SELECT * REPLACE (int::DOUBLE AS int, time::VARCHAR AS time,
      epoch_ms(took) AS took, cost::VARCHAR AS cost, huge::VARCHAR AS huge) FROM data`);
    expected = reader.getRowObjectsJS().map((row) => ({ ...row, blob: row.blob && Uint8Array.from(row.blob) }));
  });

  // Times may differ in the zeros that end them.
  const tidy = (rows) => rows.map((row) => ({ ...row, time: row.time?.replace(/(\.\d*?)0+$/, "$1") }));

  it.each(["csv", "tsv", "csv.gz", "csv.zst", "ndjson", "json"])("DuckDB's %s", async (extension) => {
    const source = pathOf(`duckdb.${extension}`);
    const options = { tsv: "(DELIMITER '\t')", ndjson: "(FORMAT json)", json: "(FORMAT json, ARRAY true)" }[extension];
    await duckDb.run(`COPY data TO '${source}' ${options ?? ""}`);
    const rows = await q.all.rows({ data: { source, binary: "escaped" } }, { tuning: { morselRows: 500 } });
    expect(tidy(rows)).toEqual(tidy(expected));
  });

  it.each(["csv", "tsv", "ndjson"])("and our own %s", async (extension) => {
    const extremes = { f64: -Infinity, f32: NaN, took: -(2n ** 63n), blob: new Uint8Array(), text: "\0", map: [] };
    const rows = [...expected, { ...expected[0], ...extremes, place: { xy: [NaN, -0], on: at("-000001-01-01") } }];
    await q.all.write(pathOf(`own.${extension}`), { data: rows });
    expect(tidy(await q.all.rows({ data: pathOf(`own.${extension}`) }))).toEqual(tidy(rows));
  });

  it.each(["csv", "ndjson"])("Polars' %s", async (extension) => {
    const lacking = ["blob", "map", "took", ...(extension === "csv" ? ["list", "place"] : [])];
    const blanks = lacking.map((name) => `NULL::VARCHAR AS ${name}`);
    await duckDb.run(`COPY (SELECT * REPLACE (${blanks}) FROM data) TO '${pathOf("data.parquet")}'`);
    const frame = pl.readParquet(pathOf("data.parquet"));
    const bytes = extension === "csv" ? frame.writeCSV() : frame.writeJSON({ format: "lines" });
    const nulls = Object.fromEntries(lacking.map((name) => [name, null]));
    expect(tidy(await read(q.all, bytes))).toEqual(tidy(expected.map((row) => ({ ...row, ...nulls }))));
  });
});

it("every seed of the fuzzer holds the same rows", async () => {
  const [first, ...others] = Object.entries(textSamples());
  const rows = await read(q.sample, first[1]);
  expect(rows[0]).toMatchObject({ name: 'Zoë, "Z"\nsecond line', at: at("2024-07-01T10:00:00.5Z"), took: 93603500n });
  for (const [name, bytes] of others) expect(await outcome(q.sample, bytes, {}, [13]), name).toEqual(rows);
});

describe("a declaration is inferred", () => {
  async function declare(text, options = {}) {
    const columns = await describeSource(inChunks(text, 1000), "data", options, undefined);
    return columns.map(({ name, type, note }) => `${name}: ${type && formatType(type)}${note ? ` // ${note}` : ""}`);
  }

  it("from CSV", async () => {
    const text = `Report, March\n\nzip;n;big;price;ok;day;at;tags;note;
01234;1;9007199254740993;1.234,5;yes;03/04/2025;2025-01-01T00:00:00Z;[1];NA;
99999;NA;2;2;No;04/04/2025;2025-01-01 10:00:00.123456789+01;[2.5];x;\n`;
    expect(await declare(text)).toEqual([
      "zip: t.string",
      "n: t.int.nullable()",
      "big: t.i64",
      "price: t.f64",
      "ok: t.bool",
      expect.stringMatching(/^day: t.date \/\/ .*dateOrder/),
      'at: t.timestamp("ns", "UTC")',
      "tags: t.list(t.f64)",
      expect.stringMatching(/^note: t.string \/\/ .*nullValues/),
    ]);
    expect(await declare("a;b\n1,5;2,5\n3,5;4,5\n")).toEqual(["a: t.f64", "b: t.f64"]);
    expect(await declare("1,a\n2,b\n", { header: false })).toEqual(["column1: t.int", "column2: t.string"]);
  });

  it("from JSON", async () => {
    const text =
      '{"id":18446744073709551615,"x":1.0,"zip":"123","in":{"at":["10:00"]}}\n{"id":1,"x":"NaN","in":{"at":[],"b":true}}';
    expect(await declare(text)).toEqual([
      "id: t.u64",
      "x: t.f64",
      "zip: t.string.nullable()",
      "in: t.struct({ at: t.list(t.time), b: t.bool.nullable() })",
    ]);
  });
});
