import { writeFileSync } from "node:fs";
import { join } from "node:path";
import * as arrow from "apache-arrow";
import { beforeAll, describe, expect, test } from "vitest";
import { cycle, dictionaryOf, strings, tableOf, vectorOf } from "../runtime/support/layouts.js";
import { mutate, seeded } from "../fuzz/mutate.js";
import { SAMPLE_COLUMNS, SAMPLE_ROWS, sampleIpc } from "../runtime/support/ipc-sample.js";
import { failureOf } from "../runtime/support/read.js";
import { compileSource, scratchFolder } from "../support/compile.js";
import { settings } from "../support/settings.js";
import { declareTable, queryFile } from "./declare.js";

/** Each of these reaches a column's values by another path. */
const USES = {
  string: {
    Passed: "",
    Tested: '.filter((r) => r.x?.includes("a") ?? false).agg((g) => ({ n: g.count() }))',
    Grouped: '.groupBy("x").agg((g) => ({ n: g.count() }))',
  },
  int: { Passed: "", Summed: ".agg((g) => ({ n: g.sum((r) => r.x) }))" },
  f64: { Passed: "", Summed: ".agg((g) => ({ n: g.sum((r) => r.x) }))" },
  bool: { Passed: "", Tested: ".filter((r) => r.x === true)" },
  date: { Passed: "" },
};

let queries;
beforeAll(async () => {
  const frames = {
    sample: declareTable(SAMPLE_COLUMNS),
    sampleSorted: `${declareTable(SAMPLE_COLUMNS)}.sort("s", "d")`,
  };
  for (const [kind, uses] of Object.entries(USES)) {
    for (const [use, step] of Object.entries(uses)) frames[kind + use] = declareTable({ x: `${kind}?` }) + step;
  }
  queries = await compileSource(queryFile(frames));
});

const bytesOf = (text) => Uint8Array.from(Buffer.from(text, "latin1"));

function utf8(offsets, text, more = {}) {
  return arrow.makeData({
    type: new arrow.Utf8(),
    valueOffsets: Int32Array.from(offsets),
    data: bytesOf(text),
    ...more,
  });
}

function largeUtf8(offsets, text) {
  return arrow.makeData({
    type: new arrow.LargeUtf8(),
    valueOffsets: BigInt64Array.from(offsets),
    data: bytesOf(text),
  });
}

/** An empty string, then one whose view has these four words. */
function view(words, text = "a".repeat(20), more = {}) {
  const views = new Uint8Array(Int32Array.of(0, 0, 0, 0, ...words).buffer);
  return arrow.makeData({ type: new arrow.Utf8View(), views, variadicBuffers: [bytesOf(text)], ...more });
}

const numbers = (type, data, more = {}) => arrow.makeData({ type, data, ...more });
const AAAA = 0x61616161;
const coded = (codes, type) => dictionaryOf(strings(["a", "b"]), codes, type);

describe.each([
  ["short values", "f64", () => numbers(new arrow.Float64(), new Float64Array(3), { length: 100_000 })],
  ["short bits", "bool", () => numbers(new arrow.Bool(), new Uint8Array(1), { length: 9 })],
  [
    "bits cut short by their offset",
    "bool",
    () => numbers(new arrow.Bool(), new Uint8Array(2), { offset: 9, length: 8 }),
  ],
  ["a short bitmap", "f64", () => numbers(new arrow.Float64(), new Float64Array(9), { nullBitmap: Uint8Array.of(1) })],
  ["short offsets", "string", () => utf8([0, 1], "aa", { length: 2 })],
  ["short views", "string", () => view([0, 0, 0, 0], "", { length: 3 })],
  ["offsets that go back", "string", () => utf8([0, 2, 1, 3], "aaa"), 1],
  ["an offset past the end", "string", () => utf8([0, 1, 2 ** 31 - 1], "aaa"), 1],
  ["an offset just past the end", "string", () => utf8([0, 1, 4], "aaa"), 1],
  ["a negative offset", "string", () => utf8([-5, 1], "aaa"), 0],
  ["a large offset that wraps", "string", () => largeUtf8([0n, 1n, 2n ** 32n + 2n], "aaa"), 1],
  ["a view of a missing buffer", "string", () => view([13, AAAA, 1, 0]), 1],
  ["a view of a negative buffer", "string", () => view([13, AAAA, -1, 0]), 1],
  ["a view past the end", "string", () => view([13, AAAA, 0, 8]), 1],
  ["a view before the start", "string", () => view([13, AAAA, 0, -1]), 1],
  ["a view of negative length", "string", () => view([-1, AAAA, 0, 0]), 1],
  ["an inline view that is not UTF-8", "string", () => view([1, 0xff, 0, 0]), 1],
  ["a long view that is not UTF-8", "string", () => view([13, AAAA, 0, 0], `${"a".repeat(12)}\xff`), 1],
  ["a stray continuation byte", "string", () => utf8([0, 1, 2], "a\x80"), 1],
  ["an overlong character", "string", () => utf8([0, 1, 3], "a\xc0\xaf"), 1],
  ["an encoded surrogate", "string", () => utf8([0, 1, 4], "a\xed\xa0\x80"), 1],
  ["a character past U+10FFFF", "string", () => utf8([0, 1, 5], "a\xf4\x90\x80\x80"), 1],
  ["a character split between rows", "string", () => utf8([0, 1, 2], "\xc3\xa9"), 0],
  ["a code past the dictionary", "string", () => coded([0, 2]), 1],
  ["a negative code", "string", () => coded([0, -1], new arrow.Int8()), 1],
  ["a code that wraps", "string", () => coded([0, 2 ** 32], new arrow.Int64()), 1],
  ["a code with no dictionary", "string", () => dictionaryOf(strings([]), [0]), 0],
  ["a dictionary that is not UTF-8", "string", () => dictionaryOf(arrow.makeVector(utf8([0, 1], "\xff")), [0])],
  [
    "a dictionary with short offsets",
    "string",
    () => dictionaryOf(arrow.makeVector(utf8([0], "a", { length: 9 })), [8]),
  ],
  ["an integer past 2^53", "int", () => vectorOf([0n, 2n ** 53n + 1n], new arrow.Int64()), 1],
  ["an integer below -2^53", "int", () => vectorOf([0n, -(2n ** 53n) - 1n], new arrow.Int64()), 1],
  ["an unsigned integer that looks negative", "int", () => vectorOf([0n, 2n ** 64n - 1n], new arrow.Uint64()), 1],
  ["a date with a time of day", "date", () => numbers(new arrow.DateMillisecond(), BigInt64Array.of(0n, 1n)), 1],
])("%s", (_, kind, make, row = undefined) => {
  test("is an error that names table and column", async () => {
    // A sound batch comes first, so that the row has to count across batches.
    const data = [{}, {}, tableOf(make())];
    for (const use of Object.keys(USES[kind])) {
      for (const options of [{}, ...settings]) {
        const error = await failureOf(queries[kind + use].rows({ data }, options));
        const where = { table: "data", column: "x", row: row === undefined ? undefined : 2 + row };
        expect(error, `${use}: ${error.message}`).toMatchObject({ code: "FUSEQ_INPUT", ...where });
      }
    }
  });
});

test("whatever lies under a null is ignored", async () => {
  const secondIsNull = { nullBitmap: Uint8Array.of(0b101) };
  const badCode = coded([0, 99]).data[0];
  const cases = [
    ["int", numbers(new arrow.Int64(), BigInt64Array.of(1n, 2n ** 63n - 1n), secondIsNull), [1, null]],
    ["date", numbers(new arrow.DateMillisecond(), BigInt64Array.of(0n, 1n), secondIsNull), [new Date(0), null]],
    ["date", numbers(new arrow.DateDay(), Int32Array.of(0, 2 ** 31 - 1), secondIsNull), [new Date(0), null]],
    ["string", utf8([0, 1, 2, 3], "a\xffb", secondIsNull), ["a", null, "b"]],
    ["string", view([99, 0, 7, -1], "", secondIsNull), ["", null]],
    [
      "string",
      numbers(badCode.type, badCode.values, { dictionary: badCode.dictionary, length: 2, ...secondIsNull }),
      ["a", null],
    ],
  ];
  for (const [kind, column, values] of cases) {
    for (const options of settings) {
      const data = tableOf(column);
      expect(await queries[`${kind}Passed`].rows({ data }, options)).toEqual(values.map((x) => ({ x })));
      if (kind === "int") expect(await queries.intSummed.rows({ data }, options)).toEqual([{ n: 1 }]);
      if (kind === "string") expect(await queries.stringGrouped.rows({ data }, options)).toHaveLength(values.length);
    }
  }
});

test("a buffer that was transferred away is an error", async () => {
  const values = new Float64Array(1000);
  const data = arrow.tableFromArrays({ x: values });
  structuredClone(values.buffer, { transfer: [values.buffer] });
  expect(await failureOf(queries.f64Summed.rows({ data }))).toMatchObject({ table: "data", column: "x" });
});

test("a bad value late in a file names the file and its row there", async () => {
  const sound = tableOf(vectorOf(cycle([1n], 1000), new arrow.Int64()));
  const bad = tableOf(vectorOf([...cycle([1n], 700), 2n ** 60n], new arrow.Int64()));
  const folder = scratchFolder();
  writeFileSync(join(folder, "1.arrow"), arrow.tableToIPC(sound));
  writeFileSync(join(folder, "2.arrow"), arrow.tableToIPC(sound.concat(...Array(299).fill(sound), bad), "file"));
  const error = await failureOf(queries.intSummed.rows({ data: join(folder, "*.arrow") }));
  expect(error).toMatchObject({ table: "data", column: "x", file: join(folder, "2.arrow"), row: 300_700 });
});

test.each(["file", "stream"])("seeded mutants of the IPC %s format give an error or every row", async (format) => {
  const bytes = sampleIpc(format);
  const random = seeded(7);
  const outcomes = new Set();
  for (let i = 0; i < 2000; i++) {
    const query = i % 2 === 0 ? queries.sample : queries.sampleSorted;
    const rows = query.rows({ data: mutate(bytes, random) });
    outcomes.add(
      await rows.then(
        ({ length }) => length,
        (error) => error.code ?? error,
      ),
    );
  }
  expect(outcomes).toEqual(new Set(["FUSEQ_INPUT", SAMPLE_ROWS]));
});
