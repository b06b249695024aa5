import * as arrow from "apache-arrow";
import pl from "nodejs-polars";
import { beforeAll, expect, test } from "vitest";
import { dictionaryOf, strings, tableOf, vectorOf } from "../runtime/support/layouts.js";
import { compileSource } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { declareTable, queryFile } from "./declare.js";

let queries;
beforeAll(async () => {
  const text = declareTable({ x: "string?" });
  const flags = declareTable({ x: "bool?" });
  queries = await compileSource(
    queryFile({
      texts: text,
      counts: `${text}.groupBy("x").agg((g) => ({ n: g.count() })).sort("x")`,
      startingWithA: `${text}.filter((r) => r.x?.startsWith("a") ?? false)`,
      firstTwo: `${text}.limit(2)`,
      twice: `${declareTable({ x: "f64" })}.select((r) => ({ a: r.x, b: r.x }))`,
      flags,
      negated: `${flags}.select((r) => ({ x: r.x === null ? null : !r.x }))`,
      rowCount: `${flags}.agg((g) => ({ n: g.count() }))`,
    }),
  );
});

async function expectRows(query, data, expected) {
  for (const options of settings) expect(await query.rows({ data }, options)).toEqual(expected);
}

const rowsOf = (values) => values.map((x) => ({ x }));
const countsOf = (counts) => Object.entries(counts).map(([x, n]) => ({ x, n }));

test.each([0, 1, 7, 8, 9])("the validity of a dictionary column sliced at %i + 3", async (skipped) => {
  const table = tableOf(arrow.vectorFromArray([...Array(skipped).fill("z"), null, "p", "q", "r", null, "s"]));
  await expectRows(queries.texts, table.slice(skipped + 3), rowsOf(["r", null, "s"]));
});

test("nine null booleans can be written for other readers", async () => {
  for (const query of [queries.flags, queries.negated]) {
    const result = await query.run({ data: tableOf(vectorOf(Array(9).fill(null), new arrow.Bool())) });
    const frame = pl.readIPC(Buffer.from(arrow.tableToIPC(result, "file")));
    expect(frame.getColumn("x").toArray()).toEqual(Array(9).fill(null));
  }
});

test("a dictionary spans morsels", async () => {
  await expectRows(
    queries.counts,
    tableOf(dictionaryOf(strings(["x", "y"]), [0, 1, 0, 1, 0])),
    countsOf({ x: 3, y: 2 }),
  );
});

test("each batch has a dictionary of its own", async () => {
  const data = [
    ["a", "b"],
    ["c", "a"],
  ].map((entries) => tableOf(dictionaryOf(strings(entries), [0, 1])));
  await expectRows(queries.counts, data, countsOf({ a: 2, b: 1, c: 1 }));
  await expectRows(queries.startingWithA, data, rowsOf(["a", "a"]));
});

test("equal strings form one group, whatever their layouts and codes", async () => {
  const long = "a string longer than any inline form";
  const data = [
    tableOf(dictionaryOf(strings([long, "a", long, null]), [0, 1, 2, 3, null])),
    ...[new arrow.LargeUtf8(), new arrow.Utf8View()].map((type) => tableOf(vectorOf([long, "a", null], type))),
    { x: long },
  ];
  await expectRows(queries.counts, data, [...countsOf({ a: 3, [long]: 5 }), { x: null, n: 4 }]);
});

test("dictionaries that come and go over many deliveries are not confused", async () => {
  function* batches() {
    for (let i = 0; i < 900; i++) yield tableOf(dictionaryOf(strings([["a", "b", "c"][i % 3]]), [0, 0]));
  }
  expect(await queries.counts.rows({ data: batches() })).toEqual(countsOf({ a: 600, b: 600, c: 600 }));
  expect(await queries.startingWithA.rows({ data: batches() })).toEqual(rowsOf(Array(600).fill("a")));
});

test("a query that reads no column still counts rows", async () => {
  const table = tableOf(vectorOf([true, null, false], new arrow.Bool()));
  for (const data of [table, arrow.tableToIPC(table), table.toArray()])
    await expectRows(queries.rowCount, data, [{ n: 3 }]);
  for (const data of [[], table.slice(0, 0)]) await expectRows(queries.rowCount, data, [{ n: 0 }]);
});

test("a limit ends an endless input", async () => {
  let ended = false;
  async function* endless() {
    try {
      for (let i = 0; ; i++) yield { x: String(i) };
    } finally {
      ended = true;
    }
  }
  expect(await queries.firstTwo.rows({ data: endless() })).toEqual(rowsOf(["0", "1"]));
  expect(ended).toBe(true);
});

test("a column selected twice survives IPC", async () => {
  const result = await queries.twice.run({ data: arrow.tableFromArrays({ x: Float64Array.of(1, 2) }) });
  const copy = arrow.tableFromIPC(arrow.tableToIPC(result));
  expect(copy.toArray().map((row) => row.toJSON())).toEqual([
    { a: 1, b: 1 },
    { a: 2, b: 2 },
  ]);
});
