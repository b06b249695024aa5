import { Table, tableFromArrays, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { BATCH_ROWS } from "../../bench/data/column-writer.js";
import { dictionaryColumns, encodeDictionaries } from "../../bench/data/dictionary.js";
import { createDuckDbTable, queryToArrow } from "../../bench/data/duckdb-arrow.js";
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
