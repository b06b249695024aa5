import { runInNewContext } from "node:vm";
import * as arrow from "apache-arrow";
import { expect, test } from "vitest";
import { openInput } from "../../runtime/sources/index.js";
import { failureOf, readBatches, readColumns, tableSpec } from "./support/read.js";

const rowsOf = (values) => values.map((x) => ({ x }));

test.each([
  ["bool", [true, false], [true, false]],
  ["i8", [-128, 127, 5n, -0], [-128, 127, 5, 0]],
  ["i16", [-32_768, 32_767], [-32_768, 32_767]],
  ["i32", [-(2 ** 31), 2 ** 31 - 1], [-(2 ** 31), 2 ** 31 - 1]],
  ["u8", [0, 255], [0, 255]],
  ["u16", [65_535], [65_535]],
  ["u32", [2 ** 32 - 1], [2 ** 32 - 1]],
  ["i64", [-(2n ** 63n), -1, -(2 ** 32) - 1, -0], [-(2n ** 63n), -1n, -(2n ** 32n) - 1n, 0n]],
  ["u64", [2n ** 64n - 1n, 2 ** 31], [2n ** 64n - 1n, 2n ** 31n]],
  ["int", [2 ** 53, -(2 ** 53), 7n], [2n ** 53n, -(2n ** 53n), 7n]],
  ["f32", [0.1, NaN, -Infinity, 2n ** 40n], [Math.fround(0.1), NaN, -Infinity, 2 ** 40]],
  ["f64", [-0, NaN, 2n ** 60n], [-0, NaN, 2 ** 60]],
  ["date", [new Date("1969-12-31"), "2024-02-29", "0001-01-01", -5], [-1, 19_782, -719_162, -5]],
  ["date", [runInNewContext("new Date(0)")], [0]],
  ["string", ["", "é", "a\ud800b", "😀".repeat(99), "\ufeffx"], ["", "é", "a\ufffdb", "😀".repeat(99), "\ufeffx"]],
])("%s takes %o", async (kind, given, stored) => {
  const { x } = await readColumns([{}, ...rowsOf([...given, null, undefined])], { x: `${kind}?` });
  expect(x).toEqual([null, ...stored, null, null]);
});

test.each([
  ["bool", [0, "true"]],
  ["i8", [128, -129, 1.5, NaN, "1", true, 128n]],
  ["i16", [32_768, -32_769]],
  ["i32", [2 ** 31, -(2 ** 31) - 1, Infinity]],
  ["u8", [-1, 256]],
  ["u16", [-1, 65_536]],
  ["u32", [-1, 2 ** 32]],
  ["i64", [2n ** 63n, 2 ** 53 + 2, 0.5]],
  ["u64", [-1, -1n, 2n ** 64n]],
  ["int", [2 ** 53 + 2, 2n ** 53n + 1n]],
  ["f32", [1e39, 2n ** 24n + 1n, "1"]],
  ["f64", [2n ** 53n + 1n, 10n ** 400n, "1", new Date(0), Object.create(null), Symbol()]],
  ["date", [new Date(1), new Date(NaN), "2023-02-29", "2024-13-01", "2024-1-1", "2024-01-01T00:00Z", 1.5, 1.7e12, 1n]],
  ["string", [1, ["a"], Buffer.from("a")]],
])("%s refuses what it cannot hold, read or not", async (kind, values) => {
  for (const value of values) {
    for (const read of [["x"], []]) {
      const error = await failureOf(readColumns(rowsOf([null, value]), { x: `${kind}?` }, read));
      expect(error).toMatchObject({ name: "InputError", table: "data", column: "x", row: 1 });
      expect(error.message).toContain(`t.${kind} takes`);
    }
  }
});

test("a missing or null property of a non-null column names its row", async () => {
  const misspelt = await failureOf(readColumns([{ amount: 1 }, { Amount: 2 }], { amount: "f64" }));
  expect(misspelt.message).toBe(
    'Table "data", column "amount", row 1: the row has no such property. Did you mean "Amount"?',
  );
  const late = await failureOf(readColumns(rowsOf([...Array(70_000).fill(1), null]), { x: "f64" }));
  expect(late.row).toBe(70_000);
});

test.each([[null], [3], [[1]], [new Map([["x", 1]])], [Promise.resolve({})]])("%o is not a row", async (item) => {
  expect(await failureOf(readColumns([{ x: 1 }, item], { x: "f64?" }))).toMatchObject({ row: 1, column: undefined });
});

test("what all objects inherit is not a value, but a class's getter is", async () => {
  class Row {
    get x() {
      return 4;
    }
  }
  const columns = { x: "i32?", constructor: "string?", ["__proto__"]: "i32?" };
  const read = await readColumns([new Row(), JSON.parse('{"constructor":"c","__proto__":1}')], columns);
  expect(Object.values(read)).toEqual([
    [4, null],
    [null, "c"],
    [null, 1],
  ]);
});

test("apache-arrow's own row objects are rows", async () => {
  const rows = arrow.tableFromArrays({ x: [1, 2], s: ["a", "b"] }).toArray();
  expect(await readColumns(rows, { x: "f64", s: "string" })).toEqual({ x: [1, 2], s: ["a", "b"] });
});

test("a generator may reuse its object, and columns grow with their nulls", async () => {
  const value = (i) => (i % 11 === 3 ? null : i);
  function* rows() {
    const row = {};
    for (let i = 0; i < 3000; i++) yield Object.assign(row, { x: value(i), s: value(i)?.toString(), b: i % 3 === 0 });
  }
  const indexes = [...Array(3000).keys()];
  expect(await readColumns(rows(), { x: "i16?", s: "string?", b: "bool" })).toEqual({
    x: indexes.map(value),
    s: indexes.map((i) => value(i)?.toString() ?? null),
    b: indexes.map((i) => i % 3 === 0),
  });
});

test("an empty array is done at once", () => {
  expect(openInput([], tableSpec({ x: "f64" })).next()).toEqual({ batches: [], done: true });
});

test("the event loop turns while many rows are converted", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++, 1);
  function* rows() {
    for (const end = performance.now() + 100; performance.now() < end;) yield { x: 1 };
  }
  const batches = await readBatches(rows(), tableSpec({ x: "f64" }));
  clearInterval(timer);
  expect(turns).toBeGreaterThan(1);
  expect(batches.at(-1).firstRow).toBe(batches.slice(0, -1).reduce((sum, { rows }) => sum + rows, 0));
});
