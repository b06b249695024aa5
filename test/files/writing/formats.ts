import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { makeTable, tableFromIPC } from "apache-arrow";
import fc from "fast-check";
import pl from "nodejs-polars";
import { describe, expect, test } from "vitest";
import { artifact, freshPath } from "./artifact.js";
import { duck, readArrow } from "./peers.js";
import { csvOf, doubleText, EVERY, ndjsonOf, sampleRows, SEED, singleText } from "./sample.js";

const { every, floats, texts, keyed, instants, lists } = artifact;
const rows = sampleRows(process.env.FUSEQ_SEED ? 400 : 60);
const inputs = { every: rows.map(EVERY.given) };
const SCHEDULES = [
  { threads: 2 },
  { threads: 1, tuning: { morselRows: 2 } },
  { threads: 3, tuning: { morselRows: 37 } },
];

async function written(name, options = {}, query = every, given = inputs) {
  const path = freshPath(name);
  const result = await query.write(path, given, options);
  expect(result).toMatchObject({ bytes: readFileSync(path).length, files: [path] });
  return path;
}

const textOf = async (...args) => readFileSync(await written(...args), "utf8");

/** DuckDB has every timestamp but those in nanoseconds in microseconds. */
const inMicros = rows.map((row) => ({
  ...row,
  s: row.s * 1_000_000n,
  ms: row.ms === null ? null : row.ms * 1000n,
  events: row.events.map((event) => event && { ...event, at: event.at * 1000n }),
}));

function throughPolars(frame) {
  const path = freshPath("polars.parquet");
  frame.writeParquet(path);
  return duck(`from '${path}'`);
}

describe("Parquet", () => {
  test.each([
    [undefined, "SNAPPY", SCHEDULES[0]],
    ["zstd", "ZSTD", { ...SCHEDULES[1], compressionLevel: 1 }],
    ["gzip", "GZIP", { ...SCHEDULES[2], rowGroupRows: 61 }],
    ["lz4", "LZ4_RAW", { rowGroupRows: 45 }],
    ["none", "UNCOMPRESSED", SCHEDULES[2]],
  ])("with the compression %s is read back by DuckDB and Polars", async (compression, name, options) => {
    const path = await written("out.parquet", { compression, ...options });
    expect(await duck(`from '${path}'`)).toEqual(inMicros);
    expect(await duck(`select distinct compression from parquet_metadata('${path}')`)).toEqual([{ compression: name }]);
    expect(await throughPolars(pl.readParquet(path))).toEqual(inMicros);
  });

  test("keeps the types that it cannot say in an Arrow schema", async () => {
    const path = await written("out.parquet", {}, every, { every: [] });
    const [{ value }] = await duck(`select value from parquet_kv_metadata('${path}') where key = 'ARROW:schema'`);
    const { schema } = tableFromIPC(Buffer.from(Buffer.from(value).toString(), "base64"));
    expect(schema.fields.map(String)).toEqual((await every.run({ every: [] })).schema.fields.map(String));
    const described = await duck(`describe from '${path}'`);
    expect(Object.fromEntries(described.map((each) => [each.column_name, each.column_type]))).toMatchObject({
      u8: "UTINYINT",
      s: "TIMESTAMP",
      ms: "TIMESTAMP WITH TIME ZONE",
      ns: "TIMESTAMP_NS",
      d38: "DECIMAL(38,10)",
      binary: "BLOB",
      deep: "VARCHAR[][]",
    });
    expect(pl.readParquet(path).shape).toEqual({ height: 0, width: described.length });
  });

  async function boundsOf(query, given, column) {
    const path = await written("out.parquet", {}, query, given);
    const names = "stats_min_value, stats_max_value, stats_null_count::int, min_is_exact, max_is_exact";
    return Object.values(
      (await duck(`select ${names} from parquet_metadata('${path}') where path_in_schema = '${column}'`))[0],
    );
  }

  test("has the bounds that DuckDB computes", async () => {
    const path = await written("out.parquet");
    for (const name of ["maybe", "i8", "u32", "i64", "u64", "date", "few", "d9", "d38", "whole", "ns"]) {
      const computed = `select min(${name})::text a, max(${name})::text b, count(*) - count(${name}) c from '${path}'`;
      const stored = `select stats_min_value a, stats_max_value b, stats_null_count c from parquet_metadata('${path}')`;
      expect(await duck(`${stored} where path_in_schema = '${name}'`), name).toEqual(await duck(computed));
    }
  });

  test.each([
    [
      [0, 0],
      ["-0.0", "0.0"],
    ],
    [
      [-0, -1],
      ["-1.0", "0.0"],
    ],
    [
      [2, -8, -3],
      ["-8.0", "2.0"],
    ],
    [
      [5, NaN],
      [null, null],
    ],
  ])("bounds the floats %s", async (values, expected) => {
    const given = { floats: values.map((value) => ({ single: value, double: value })) };
    for (const name of ["single", "double"])
      expect((await boundsOf(floats, given, name)).slice(0, 2)).toEqual(expected);
  });

  test.each([
    [
      ["ü", "m", null],
      ["m", "ü", 1, true, true],
    ],
    [
      ["a".repeat(70), "b".repeat(70)],
      ["a".repeat(64), `${"b".repeat(63)}c`, 0, false, false],
    ],
    [["日".repeat(30)], ["日".repeat(21), `${"日".repeat(20)}旦`, 0, false, false]],
    [
      [`a${"\u{10ffff}".repeat(30)}`, ""],
      ["", "b", 0, true, false],
    ],
    [["\x7f".repeat(70)], [null, null, 0, null, null]],
  ])("bounds strings, case %#", async (values, expected) => {
    expect(await boundsOf(texts, { texts: values.map((text) => ({ "=text": text, n: 0 })) }, "=text")).toEqual(
      expected,
    );
  });

  test("has even row groups and many pages, and a dictionary only where it pays", async () => {
    const column = (make) => Int32Array.from({ length: 300_000 }, (_, index) => make(index));
    const given = { keyed: makeTable({ key: column((n) => (n < 200_000 ? n % 300 : n)), n: column((n) => n) }) };
    const path = await written("out.parquet", { tuning: { morselRows: 999 } }, keyed, given);
    const chunks = await duck(`select num_values::int, encodings like '%DICT%' from parquet_metadata('${path}')`);
    expect(chunks.map(Object.values).join(" ")).toBe(
      "131072,true 131072,false 131072,false 131072,false 37856,false 37856,false",
    );
    const wrong = "n != file_row_number or key != if(n < 200000, n % 300, n)";
    expect(await duck(`from read_parquet('${path}', file_row_number = true) where ${wrong}`)).toEqual([]);
  });

  test("starts pages at rows", async () => {
    const list = (n) => (n % 7 === 0 ? null : Array.from({ length: n % 97 }, (_, i) => (i % 5 ? n * 100 + i : null)));
    const given = Array.from({ length: 2500 }, (_, n) => ({ list: list(n) }));
    const path = await written("out.parquet", {}, lists, { lists: given });
    expect(JSON.stringify(await duck(`from '${path}'`))).toBe(JSON.stringify(given));
    expect(JSON.stringify(await throughPolars(pl.readParquet(path)))).toBe(JSON.stringify(given));
  });

  test("refuses seconds that milliseconds cannot hold", async () => {
    await expect(instants.write(freshPath("out.parquet"), { instants: [{ at: 2n ** 62n, day: 0 }] })).rejects.toThrow(
      'column "at" has a timestamp of 4611686018427387904 seconds',
    );
  });
});

describe("Arrow IPC", () => {
  test.each([
    ["out.arrow", SCHEDULES[0]],
    ["out.arrows", SCHEDULES[1]],
    ["out.feather", { ...SCHEDULES[2], rowGroupRows: 13 }],
  ])("as %s is read back by apache-arrow", async (name, options) => {
    const read = readArrow(await written(name, options));
    expect(read.rows).toEqual(rows);
    expect(read.batches).toHaveLength(Math.ceil(rows.length / (options.rowGroupRows ?? rows.length)));
    const empty = readArrow(await written(name, options, every, { every: [] }));
    expect(empty.rows).toEqual([]);
    expect(empty.schema.fields.map(String)).toEqual((await every.run({ every: [] })).schema.fields.map(String));
  });

  test.each(["none", "lz4", "zstd"])("with the compression %s is read back by Polars", async (compression) => {
    const options = { compression, rowGroupRows: 60 };
    expect(await throughPolars(pl.readIPC(readFileSync(await written("out.arrow", options))))).toEqual(inMicros);
    expect(await throughPolars(pl.readIPCStream(readFileSync(await written("out.arrows", options))))).toEqual(inMicros);
  });

  test("gives booleans that are all null their values, and shows nothing of what a null hides", async () => {
    const given = { floats: Array(9).fill({ single: 1, double: 1234.5 }) };
    const path = await written("out.arrow", {}, artifact.hidden, given);
    expect([...readArrow(path).batches[0].getChild("flag").data[0].values.subarray(0, 2)]).toEqual([0, 0]);
    expect(readFileSync(path).includes(new Uint8Array(Float64Array.of(1234.5).buffer))).toBe(false);
    expect(pl.readIPC(readFileSync(path)).toRecords()).toEqual(Array(9).fill({ flag: null, secret: null }));
  });
});

describe("text", () => {
  test.each(SCHEDULES)("has each type's form with %j", async (options) => {
    expect(await textOf("out.csv", options)).toBe(csvOf(EVERY, rows));
    expect(await textOf("out.jsonl", options)).toBe(ndjsonOf(EVERY, rows));
  });

  test("is read back by DuckDB and Polars, also compressed", async () => {
    const name = 'a "name",';
    const expected = rows.map((row) => ({ u64: row.u64, d38: row.d38, ns: row.ns, text: row[name] }));
    const columns = `u64::ubigint u64, d38::decimal(38, 10) d38, ns::timestamp_ns ns, "a ""name""," as text`;
    for (const suffix of ["", ".gz", ".zst"]) {
      const path = await written(`out.csv${suffix}`, { memoryLimit: suffix ? 64e6 : undefined });
      expect(
        await duck(`select ${columns} from read_csv('${path}', all_varchar = true, allow_quoted_nulls = false)`),
      ).toEqual(expected);
      const series = pl.readCSV(readFileSync(path), { inferSchemaLength: 0 }).getColumns();
      expect(series[Object.keys(EVERY.fields).indexOf(name)].toArray()).toEqual(rows.map((row) => row[name]));
      const lines = await written(`out.ndjson${suffix}`);
      expect(await duck(`select u64 from read_ndjson('${lines}', columns = { u64: ubigint })`)).toEqual(
        rows.map(({ u64 }) => ({ u64 })),
      );
    }
  });

  test.each([0, 40_000])("of %i rows is one gzip member", async (count) => {
    const numbers = Int32Array.from({ length: count }, (_, index) => index);
    const bytes = readFileSync(
      await written("out.TSV.gz", {}, keyed, { keyed: makeTable({ key: numbers, n: numbers }) }),
    );
    const expected = `key\tn\r\n${Array.from(numbers, (n) => `${n}\t${n}\r\n`).join("")}`;
    expect(gunzipSync(bytes).toString()).toBe(expected);
    expect(bytes.readUint32LE(bytes.length - 4)).toBe(expected.length);
  });

  test("prints floats as JavaScript does", async () => {
    const powers = Array.from({ length: 280 }, (_, n) => [
      2 ** (n - 150),
      10 ** (n / 4 - 35),
      2097152.25 + n / 2,
      n / 4096,
    ]);
    const random = fc.sample(
      fc.oneof(
        fc.float(),
        fc.double(),
        fc.integer().map((n) => n / 1e4),
      ),
      { numRuns: 4000, seed: SEED },
    );
    const values = [...powers.flat(), ...random, 1e21, 1e-6, 1e-7, 999999999.9999995, 0.1 + 0.2, 7.038531e-26, 5e-324];
    const given = makeTable({ single: Float32Array.from(values), double: Float64Array.from(values) });
    const lines = (await textOf("out.csv", { header: false }, floats, { floats: given })).trimEnd().split("\r\n");
    expect(lines).toEqual(values.map((value) => `${singleText(Math.fround(value))},${doubleText(value)}`));
  });

  test("prints years of any length", async () => {
    const given = [
      { at: -(2n ** 63n), day: 2 ** 31 - 1 },
      { at: 253402300800n, day: -719_529 },
    ];
    expect(await textOf("out.csv", { lineEnd: "\n" }, instants, { instants: given })).toBe(
      "at,day\n-292277022657-01-27T08:29:52,+5881580-07-11\n+010000-01-01T00:00:00,-000001-12-31\n",
    );
  });

  test("takes a delimiter, a line end and a byte order mark", async () => {
    const given = { texts: ["a;b", "a,b", "\ufeffx", "", null].map((text) => ({ "=text": text, n: 1.5 })) };
    expect(await textOf("out.txt", { format: "csv", delimiter: ";", lineEnd: "\n", bom: true }, texts, given)).toBe(
      '\ufeff=text;n\n"a;b";1.5\na,b;1.5\n"\ufeffx";1.5\n"";1.5\n;1.5\n',
    );
  });

  test("keeps text, but not numbers, from being read as formulas", async () => {
    const risky = ["=1+1", "+1", "-1", "@a", "\tx", "\rx", "  =1", "＝1"];
    const given = { texts: [...risky, "a=b", "a;=1"].map((text) => ({ "=text": text, n: -1 })) };
    expect((await textOf("out.csv", { escapeFormulas: true }, texts, given)).split("\r\n")).toEqual([
      `"'=text",n`,
      ...risky.map((text) => `"'${text}",-1`),
      "a=b,-1",
      '"a;=1",-1',
      "",
    ]);
  });
});

test.each([
  ["out.parquet", { rowGroupRows: 61 }],
  ["out.pq", { compression: "lz4" }],
  ["out.arrow", { compression: "lz4" }],
  ["out.arrows", { compression: "zstd" }],
  ["out.csv.gz", {}],
  ["out.tsv", { bom: true }],
  ["out.ndjson.zst", {}],
])("%s with %j is read back by fuseq", async (name, options) => {
  for (const some of [rows, []]) {
    const path = await written(name, options, every, { every: some.map(EVERY.given) });
    expect(await textOf("out.ndjson", {}, every, { every: path })).toBe(ndjsonOf(EVERY, some));
  }
});

test.each([
  ["out.xlsx", {}, "does not tell a format"],
  ["out.parquet.gz", {}, "compressed inside the file"],
  ["out.csv", { compression: "snappy" }, 'must be one of "none", "gzip", "zstd"'],
  ["out.csv", { delimiter: "." }, "delimiter must be"],
  ["out.csv", { delimeter: ";" }, 'Did you mean "delimiter"?'],
  ["out.csv", { header: "no" }, "header must be true or false"],
  ["out.parquet", { bom: true }, "has no option bom"],
  ["out.csv.gz", { compressionLevel: 10 }, "from 1 to 9"],
  ["out", { partitionBy: "bol" }, 'Did you mean "bool"?'],
  ["out", { partitionBy: ["deep"] }, "cannot name a partition's folder"],
])("%s with %j is refused", async (name, options, message) => {
  await expect(every.write(join("/nowhere", name), inputs, options)).rejects.toMatchObject({
    code: "FUSEQ_OPTION",
    message: expect.stringContaining(message),
  });
});
