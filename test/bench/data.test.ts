import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Table, tableFromArrays, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { BATCH_ROWS } from "../../bench/data/column-writer.js";
import { dictionaryColumns, encodeDictionaries } from "../../bench/data/dictionary.js";
import { createDuckDbTable, queryToArrow } from "../../bench/data/duckdb-arrow.js";
import { copyChunks } from "../../bench/data/duckdb-chunks.js";
import { loadStored } from "../../bench/data/store.js";
import { generateGroupByTable, generateJoinTable } from "../../bench/h2o/generator.js";
import { compareDigests, digestOf, findDifference } from "../../bench/harness/compare.js";
import { scratchFolder } from "../support/compile.js";
import { duckDbWith } from "./tpch-data.js";

const ROWS = BATCH_ROWS + 100;
const MIXED = `
  SELECT i AS id,
    if(i % 3 = 0, NULL, i % 2 = 0) AS flag,
    if(i % 5 = 0, NULL, -i)::INTEGER AS small,
    if(i % 7 = 0, NULL, (1::BIGINT << 62) + i) AS big,
    if(i % 11 = 0, NULL, i / 8) AS ratio,
    if(i % 13 = 0, NULL, DATE '1969-12-01' + i::INTEGER) AS day,
    if(i % 17 = 0, NULL, repeat('aé😀', i % 4)) AS label,
    'row ' || i AS name
  FROM range(${ROWS}) AS t(i)`;

const database = await duckDbWith({});
const mixed = await queryToArrow(database, MIXED);

async function copiesExactly(name: string, table: Table, sql: string): Promise<void> {
  await createDuckDbTable(database, name, table);
  const differences = `(FROM ${name} EXCEPT ALL (${sql})) UNION ALL ((${sql}) EXCEPT ALL FROM ${name}) LIMIT 3`;
  expect((await database.runAndReadAll(differences)).getRowsJson()).toEqual([]);
}

describe("the DuckDB and Arrow loader", () => {
  it("reads values and nulls into batches", () => {
    expect(mixed.batches.map((batch) => batch.numRows)).toEqual([BATCH_ROWS, 100]);
    expect(Object.values(mixed.get(0)!.toJSON())).toEqual([0n, null, null, null, null, null, null, "row 0"]);
    expect(mixed.get(2)!.toJSON()).toEqual({
      id: 2n,
      flag: true,
      small: -2,
      big: 2n ** 62n + 2n,
      ratio: 0.25,
      day: Date.UTC(1969, 11, 3),
      label: "aé😀aé😀",
      name: "row 2",
    });
  });

  it("makes a round trip", () => copiesExactly("whole", mixed, MIXED));

  it("copies a slice", () => copiesExactly("part", mixed.slice(3, 5000), `${MIXED} WHERE i BETWEEN 3 AND 4999`));

  it("keeps the columns of an empty result", async () => {
    const empty = await queryToArrow(database, `${MIXED} WHERE false`);
    expect([empty.numRows, String(empty.schema)]).toEqual([0, String(mixed.schema)]);
  });

  it("copies whole chunks, unless Arrow lays out a column differently", async () => {
    const sql = `
      SELECT id, small, ratio, day, label, left(label, 3) AS short, nullif(id % 3, 0)::VARCHAR::ENUM('2', '1') AS kind
      FROM (${MIXED}) LIMIT 5000`;
    const expected = await digestOf([await queryToArrow(database, sql)], ["id"]);
    const copy = await digestOf(copyChunks(await database.run(sql)), ["id"]);
    expect(findDifference(expected.table, copy.table, ["id"])).toBeUndefined();
    expect(compareDigests({ ...expected, table: undefined }, copy)).toBeUndefined();
    expect(copyChunks(await database.run("SELECT true"))).toBeUndefined();
  });

  it("names a column that it cannot copy", async () => {
    await expect(queryToArrow(database, "SELECT [1] AS list")).rejects.toThrow(/Column list .* LIST/);
    await expect(queryToArrow(database, "SELECT 1::HUGEINT << 70 AS huge")).rejects.toThrow(/Column huge/);
    await expect(createDuckDbTable(database, "lists", tableFromArrays({ list: [[1]] }))).rejects.toThrow(/Column list/);
  });
});

describe("dictionary encoding", () => {
  it("encodes the repetitive columns and keeps every value", async () => {
    const encoded = encodeDictionaries(mixed);
    expect(dictionaryColumns(encoded)).toEqual(["label"]);
    await copiesExactly("encoded", encoded, MIXED);
  });

  it("leaves a short column of unique strings plain", () => {
    const table = new Table({ name: vectorFromArray(["a", "b", "c"], new Utf8()) });
    expect(dictionaryColumns(encodeDictionaries(table))).toEqual([]);
  });
});

describe("stored tables", () => {
  it("are made again only for another scale, form or generator", async () => {
    const cacheDirectory = scratchFolder();
    const source = join(cacheDirectory, "generator.ts");
    const made = [];
    const dataset = {
      name: "test",
      hasFactors: false,
      sources: () => [source],
      async load(names) {
        made.push(...names);
        return Object.fromEntries(names.map((name) => [name, mixed]));
      },
    };
    const load = (names, options = {}) => loadStored(dataset, names, { scale: 1, cacheDirectory, ...options });

    writeFileSync(source, "one");
    await load(["a"]);
    const [a] = await load(["a", "b"]);
    expect(made).toEqual(["a", "b"]);
    await copiesExactly("stored", a.table, MIXED);
    await load(["a"], { scale: 2 });
    await load(["a"], { strings: "dictionary" });
    writeFileSync(source, "two");
    await load(["a"]);
    expect(made).toEqual(["a", "b", "a", "a", "a"]);
  });
});

describe("the H2O generator", () => {
  const options = { rows: 20_000, seed: 1, strings: "dictionary" };
  const rowOf = async (sql: string) => (await database.runAndReadAll(sql)).getRows()[0].map(Number);

  it("gives 100 large groups, and small groups of about 100 rows", async () => {
    const facts = generateGroupByTable(options);
    await createDuckDbTable(database, "facts", facts);
    expect(dictionaryColumns(facts)).toEqual(["id1", "id2", "id3"]);
    expect(await rowOf("SELECT count(DISTINCT COLUMNS(* EXCLUDE v3)) FROM facts")).toEqual([
      100, 100, 200, 100, 100, 200, 5, 15,
    ]);
    expect(await rowOf("SELECT max(id1) = 'id100', min(id3) = 'id0000000001', round(avg(v3)) FROM facts")).toEqual([
      1, 1, 50,
    ]);
  });

  it("gives join keys of which nine in ten match", async () => {
    for (const name of ["x", "small", "medium", "big"])
      await createDuckDbTable(database, name, generateJoinTable(name, options));
    for (const [table, key, size] of [
      ["small", 1, 10],
      ["medium", 2, 20],
      ["big", 3, 20_000],
    ] as const) {
      const counts = `
        SELECT count(*), count(DISTINCT id${key}), count(*) FILTER (id${key} IN (SELECT id${key} FROM x)),
          (SELECT count(DISTINCT id${key}) FROM x), bool_and(id${key + 3} = 'id' || id${key})
        FROM ${table}`;
      expect(await rowOf(counts)).toEqual([size, size, 0.9 * size, size, 1]);
    }
  });
});
