// Files that others wrote are read with the declaration that `fuseq schema` suggests for them.
import assert from "node:assert";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import * as arrow from "apache-arrow";
import pl from "nodejs-polars";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { formatType } from "../../../runtime/contract/column-type.js";
import { scratchFolder } from "../../support/compile.js";
import { duckDbRows, exactRows } from "./exact-rows.js";
import { describeFile, frames, queries as compiled, SCHEDULES, tableOf } from "./queries.js";

const corpus = process.env.FUSEQ_CORPUS && join(process.env.FUSEQ_CORPUS, "parquet");
const names = corpus ? readdirSync(corpus).filter((name) => name.endsWith(".parquet")) : [];
const folder = scratchFolder();
const at = (name) => join(folder, `${name}.parquet`);

const EXPRESSIONS = {
  flag: "i % 3 = 0",
  i8: "(i % 256 - 128)::TINYINT",
  i16: "(i * 13 % 65536 - 32768)::SMALLINT",
  i32: "(hash(i) % 4294967296)::BIGINT::HUGEINT - 2147483648",
  i64: "(hash(i)::HUGEINT - 9223372036854775808)::BIGINT",
  u8: "(i % 256)::UTINYINT",
  u16: "(65535 - i)::USMALLINT",
  u32: "(4294967295 - i * 7)::UINTEGER",
  u64: "hash(i)",
  f32: "(i / 7)::FLOAT",
  f64: "CASE i % 9 WHEN 0 THEN 'NaN'::DOUBLE ELSE i / -3 END",
  few: "['', 'é', 'three', '😀'][i % 4 + 1]",
  many: "repeat('x', i % 150) || i || 'ü'",
  blob: "from_hex('ff00' || hex(i % 200 + 16))",
  day: "DATE '1969-01-01' + i::INT",
  clock: "TIME '00:00:00' + to_microseconds(i * 33333331)",
  ms: "make_timestamp(i * 1000 - 5000)::TIMESTAMP_MS",
  us: "make_timestamp(1577836800000000 + i)",
  ns: "make_timestamp_ns(1577836800000000000 + i)",
  zoned: "make_timestamptz(i * 1000003)",
  d4: "((i - 999) / 10)::DECIMAL(4, 1)",
  d15: "((i - 999) * 1234.25)::DECIMAL(15, 2)",
  d38: "((i - 999)::DECIMAL(6, 0) * 1234567890123456789012345.678)::DECIMAL(38, 3)",
  list: "list_transform(range(i % 5), lambda x: nullif(x + i % 3, 2))",
  lists: "list_transform(range(i % 3), lambda x: CASE WHEN x + i % 4 != 2 THEN ['a' || x, NULL][:i % 3] END)",
  struct: "{a: nullif(i % 4, 1), deeper: CASE WHEN i % 5 > 0 THEN {s: 's' || i, l: range(i % 3)} END}",
  map: "MAP {'k' || i: i, 'other': NULL}",
};
EXPRESSIONS.i32 = `(${EXPRESSIONS.i32})::INT`;
const ONLY_DUCKDB = {
  uuid: "md5(i::TEXT)::UUID",
  mood: "['sad', 'ok'][i % 2 + 1]::ENUM('sad', 'ok')",
  json: "to_json([i])",
};

function selection(expressions) {
  const columns = Object.entries(expressions).map(
    ([name, sql], index) => `CASE WHEN i > 1500 OR i % ${index + 2} != 1 THEN ${sql} END AS "${name}"`,
  );
  return `SELECT ${columns} FROM range(2200) t(i)`;
}

function arrowOnlyTable() {
  const column = (type, ...data) => arrow.makeVector(arrow.makeData({ type, data: BigInt64Array.from(data) }));
  const pair = new arrow.FixedSizeList(2, new arrow.Field("item", new arrow.Int32(), true));
  return new arrow.Table({
    took: column(new arrow.DurationMillisecond(), 5n, -7n),
    local: column(new arrow.TimestampMicrosecond("Asia/Tokyo"), 1n, 2n),
    pair: arrow.vectorFromArray(
      [
        [1, 2],
        [3, 4],
      ],
      pair,
    ),
  });
}

let duckDb;
const queries = {};
const writePolars = (from, to, options) => from.lazy().sinkParquet(at(to), options).collect();

frames.push(async () => {
  duckDb = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
  await duckDb.run(
    `CREATE TABLE data AS ${selection({ ...EXPRESSIONS, ...ONLY_DUCKDB })}; COPY data TO '${at("all")}'`,
  );
  await duckDb.run(
    `COPY (SELECT * EXCLUDE (${Object.keys(ONLY_DUCKDB)}) FROM data OFFSET 1300 LIMIT 400) TO '${at("common")}'`,
  );
  await writePolars(pl.readParquet(at("common")), "polars", {});
  await writePolars(pl.readIPC(Buffer.from(arrow.tableToIPC(arrowOnlyTable(), "file"))), "hinted", {});
  const paths = { duckDb: at("all"), polars: at("polars"), hinted: at("hinted") };
  names.forEach((name, index) => (paths[`corpus${index}`] = join(corpus, name)));
  const tables = [];
  for (const path of Object.values(paths)) tables.push(tableOf(await describeFile(path)));
  // Files of one schema share a query.
  const nameOf = (table) => `q${tables.indexOf(table)}`;
  Object.keys(paths).forEach((name, index) => (queries[name] = nameOf(tables[index])));
  return Object.fromEntries(tables.map((table) => [nameOf(table), table]));
});
afterAll(() => duckDb.closeSync());

async function expectRows(query, data, expected, schedules = expected.length > 2500 ? [SCHEDULES[1]] : SCHEDULES) {
  expect(expected.length).toBeGreaterThan(0);
  for (const options of schedules) {
    const rows = exactRows(await compiled[query].run({ data }, options));
    expect(rows.length).toBe(expected.length);
    rows.forEach((row, index) => assert.deepStrictEqual(row, expected[index]));
  }
}

describe.skipIf(!corpus)("the Parquet project's files", () => {
  /** From the notes beside the file in that project. DuckDB overflows on them. */
  const SPARK_MICROSECONDS = [
    1704141296123456n,
    1704070800000000n,
    253402225200000000n,
    1735599600000000n,
    null,
    9089380393200000000n,
  ];

  it.each(names.map((name, index) => [name, index]))("%s", async (name, index) => {
    const [query, data] = [queries[`corpus${index}`], join(corpus, name)];
    const csv = data.replace(".parquet", "_expect.csv");
    if (name === "int96_from_spark.parquet")
      return expectRows(
        query,
        data,
        SPARK_MICROSECONDS.map((micros) => ({ a: micros && micros * 1000n })),
      );
    // DuckDB lacks Hadoop's framing, but another file has the same rows.
    const twin = data.replace("hadoop_lz4", "lz4_raw");
    if (!existsSync(csv)) return expectRows(query, data, await duckDbRows(duckDb, twin));
    const answer = await duckDb.runAndReadAll(`FROM read_csv('${csv}', all_varchar = true, header = true)`);
    const rows = exactRows(await compiled[query].run({ data }, SCHEDULES[1]));
    const textOf = (value) => (value === null ? null : Buffer.from(String(value), "latin1").toString());
    assert.deepStrictEqual(
      rows.map((row) => Object.values(row).map(textOf)),
      answer.getRows(),
    );
  });
});

describe("files of the peers", () => {
  let expected;
  beforeAll(async () => void (expected = await duckDbRows(duckDb, at("all"))));

  const CODECS = ["uncompressed", "snappy", "gzip", "zstd", "lz4", "brotli"];
  const schedule = (codec) => [SCHEDULES[CODECS.indexOf(codec) % SCHEDULES.length]];

  it.each(CODECS.flatMap((codec) => ["V1", "V2"].map((version) => [codec, version])))(
    "DuckDB: %s, %s",
    async (codec, version) => {
      const options = `COMPRESSION ${codec}, PARQUET_VERSION ${version}, ROW_GROUP_SIZE 2048`;
      const rows = codec === "snappy" ? expected : expected.slice(0, 150);
      await duckDb.run(`COPY (FROM data LIMIT ${rows.length}) TO '${at(codec + version)}' (${options})`);
      await expectRows(queries.duckDb, at(codec + version), rows, schedule(codec));
    },
  );

  it.each(CODECS)("Polars: %s", async (compression) => {
    await writePolars(pl.readParquet(at("common")), compression, {
      compression,
      rowGroupSize: 250,
      dataPagesizeLimit: 500,
    });
    const data = at(compression);
    await expectRows(queries.polars, readFileSync(data), await duckDbRows(duckDb, data), schedule(compression));
  });

  it("Arrow's schema tells of durations, zones and arrays", async () => {
    expect((await describeFile(at("hinted"))).map(({ type }) => formatType(type))).toEqual([
      't.duration("ms").nullable()',
      't.timestamp("us", "Asia/Tokyo").nullable()',
      "t.array(t.i32.nullable(), 2).nullable()",
    ]);
    await expectRows(queries.hinted, at("hinted"), exactRows(arrowOnlyTable()));
  });
});
