import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import * as arrow from "apache-arrow";
import pl from "nodejs-polars";
import { afterAll, describe, expect, test } from "vitest";
import { openInput } from "../../runtime/sources/index.js";
import { CORPUS_EXTENSIONS, corpusAnswer, corpusFolder, corpusNames, corpusPath } from "./support/corpus.js";
import { cycle, dictionaryOf, LAYOUT_CASES, strings, tableOf, vectorOf } from "./support/layouts.js";
import { failureOf, readBatches, readColumns, tableSpec } from "./support/read.js";

const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "fuseq-ipc-")));
afterAll(() => fs.rmSync(folder, { recursive: true }));

function save(name, bytes) {
  const path = join(folder, name);
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, bytes);
  return path;
}

function* chunked(bytes, size) {
  const reused = new Uint8Array(size);
  for (let at = 0; at < bytes.length; at += size) {
    const part = bytes.subarray(at, at + size);
    reused.set(part);
    yield reused.subarray(0, part.length);
  }
}

const numbers = (values, format = "file") => arrow.tableToIPC(tableOf(vectorOf(values, new arrow.Int32())), format);

describe.each(["file", "stream"])("the %s format", (format) => {
  const values = Object.fromEntries(LAYOUT_CASES.map(({ name, samples }) => [name, cycle(samples, 20, true)]));
  const columns = Object.fromEntries(LAYOUT_CASES.map(({ name, kinds }) => [name, `${kinds[0]}?`]));
  const tags = new arrow.List(new arrow.Field("tag", new arrow.Dictionary(new arrow.Utf8(), new arrow.Int8())));
  const union = new arrow.DenseUnion([0], [new arrow.Field("n", new arrow.Float64(), true)]);
  const table = new arrow.Table({
    nested: arrow.vectorFromArray(cycle([{ tags: ["a", "b"] }], 20), new arrow.Struct([new arrow.Field("tags", tags)])),
    union: arrow.makeVector(
      arrow.makeData({
        type: union,
        typeIds: new Int8Array(20),
        valueOffsets: new Int32Array(20),
        children: [vectorOf([1], new arrow.Float64()).data[0]],
      }),
    ),
    ...Object.fromEntries(LAYOUT_CASES.map(({ name, type }) => [name, vectorOf(values[name], type)])),
  });
  const bytes = arrow.tableToIPC(table, format);
  const path = save(`all.${format}`, bytes);

  test.each([
    ["a path", () => path],
    ["a URL", () => pathToFileURL(path)],
    ["a URL as text", () => pathToFileURL(path).href],
    ["bytes", () => bytes],
    ["an ArrayBuffer", () => bytes.slice().buffer],
    ["misaligned bytes", () => Buffer.concat([Buffer.alloc(3), bytes]).subarray(3)],
    ["chunks in one reused buffer", () => chunked(bytes, 13)],
    ["a Node stream", () => fs.createReadStream(path, { highWaterMark: 1000 })],
    ["a web stream", () => new Blob([bytes]).stream()],
  ])("is read from %s, past columns of other types", async (_, make) => {
    expect(await readColumns(make(), columns)).toEqual(values);
  });

  test("is read from a named pipe", async () => {
    const pipe = join(folder, `${format}.pipe`);
    execFileSync("mkfifo", [pipe]);
    const [read] = await Promise.all([readColumns(pipe, columns), fs.promises.writeFile(pipe, bytes)]);
    expect(read).toEqual(values);
  });

  test("is read as Polars writes it", async () => {
    const data = { n: [1.5, null, 3], s: ["a", null, "more than twelve bytes"] };
    const frame = pl.DataFrame(data).withColumn(pl.col("s").cast(pl.Categorical).alias("c"));
    const written = format === "file" ? frame.writeIPC() : frame.writeIPCStream();
    expect(await readColumns(written, { n: "f64?", s: "string?", c: "string?" })).toEqual({ ...data, c: data.s });
  });

  test("may extend a dictionary", async () => {
    const first = strings(["a", "b"]);
    const vectors = [dictionaryOf(first, [1, 0]), dictionaryOf(first.concat(strings([null, "c"])), [3, 0, 2])];
    const input = arrow.tableToIPC(tableOf(withType(vectors)), format);
    expect(await readColumns(input, { x: "string?" })).toEqual({ x: ["b", "a", "c", "a", null] });
    expect(await failureOf(readColumns(input, { x: "string" }, []))).toMatchObject({ column: "x", row: 4 });
  });

  test("is read in parts from a large stream", async () => {
    const x = Float64Array.from({ length: 150_000 }, (_, i) => i);
    const whole = arrow.tableFromArrays({ skipped: x.slice(), x });
    const parts = whole.slice(0, 10).concat(whole.slice(10, 100_000), whole.slice(100_000));
    const file = save(`large.${format}`, arrow.tableToIPC(parts, format));
    const batches = await readBatches(fs.createReadStream(file), tableSpec({ x: "f64" }));
    expect(batches.map((batch) => [batch.file, batch.firstRow])).toEqual([0, 10, 100_000].map((row) => [file, row]));
    const read = Buffer.concat(batches.map(({ columns }) => Buffer.copyBytesFrom(columns[0].values)));
    expect(read.equals(Buffer.from(x.buffer))).toBe(true);
  });
});

function withType(vectors) {
  return new arrow.Vector(vectors.map(({ data }) => data[0].clone(vectors[0].type)));
}

test("a stream may replace a dictionary", async () => {
  const x = withType([dictionaryOf(strings(["a", "b"]), [0, 1]), dictionaryOf(strings(["c", "a"]), [0, 1])]);
  expect(await readColumns(arrow.tableToIPC(tableOf(x)), { x: "string" })).toEqual({ x: ["a", "b", "c", "a"] });
});

test("streams may follow one another, but nothing else may", async () => {
  const joined = Buffer.concat([numbers([1], "stream"), numbers([2, null], "stream")]);
  expect(await readColumns(joined, { x: "i32?" })).toEqual({ x: [1, 2, null] });
  expect(await failureOf(readColumns(joined, { x: "i32" }))).toMatchObject({ row: 2 });
  const trailing = Buffer.concat([joined, Buffer.from("something else")]);
  expect((await failureOf(readColumns(trailing, { x: "i32?" }))).message).toContain("corrupt");
});

test("bytes are not copied", async () => {
  const bytes = numbers([1, 2, 3]);
  const [batch] = await readBatches(bytes, tableSpec({ x: "i32" }));
  expect(batch.columns[0].values.buffer).toBe(bytes.buffer);
});

describe("paths", () => {
  const names = ["a1.arrow", "a2.arrow", "b/a3.arrow", "b/c/a44.arrow", "b/.hidden.arrow", ".git/a5.arrow", "[x]?.dat"];
  names.forEach((name, i) => save(`tree/${name}`, numbers([i])));
  const inTree = (pattern) => join(folder, "tree", pattern);
  fs.mkdirSync(inTree("folder.arrow"));
  fs.symlinkSync(inTree(""), inTree("b/loop"));

  test.each([
    ["*.arrow", [0, 1]],
    ["a?.arrow", [0, 1]],
    ["**/*.arrow", [0, 1, 2, 3]],
    ["**/**/a??.arrow", [3]],
    ["*/a3.arrow", [2]],
    ["b/**", [2, 3]],
    ["b/.*", [4]],
    ["[x]*", [6]],
  ])("%s matches in order", async (pattern, x) => {
    expect(await readColumns(inTree(pattern), { x: "i32" })).toEqual({ x });
  });

  test("a list keeps its order", async () => {
    expect(await readColumns([inTree("b/*.arrow"), inTree("a1.arrow")], { x: "i32" })).toEqual({ x: [2, 0] });
  });

  test("an error names the file, and the row within it", async () => {
    const file = save("nulls.arrow", numbers([1, null]));
    const error = await failureOf(readColumns([inTree("a1.arrow"), file], { x: "i32" }));
    expect(error).toMatchObject({ table: "data", file, column: "x", row: 1 });
    expect(await failureOf(readColumns(file, { y: "i32" }))).toMatchObject({ file, column: "y" });
  });

  test.each([
    [inTree("*.none"), "no file matches"],
    [inTree("absent.arrow"), "no such file or directory"],
    [inTree("folder.arrow"), "the folder has no files"],
    [save("empty.arrow", ""), "it is empty"],
    [save("data.parquet", "PAR1\x15\x04"), "has no footer"],
    [save("data.bin", Uint8Array.of(0, 1, 2)), "it is not text"],
  ])("%s is refused", async (file, cause) => {
    const error = await failureOf(readColumns(file, { x: "i32" }));
    expect(error).toMatchObject({ name: "InputError", file, message: expect.stringContaining(cause) });
  });

  test("other URLs and empty byte streams are refused", async () => {
    expect((await failureOf(readColumns("s3://bucket/a.arrow", {}))).message).toContain("only http: and https: URLs");
    for (const input of [Readable.from([], { objectMode: false }), new Blob([]).stream()]) {
      expect((await failureOf(readColumns(input, {}))).message).toContain("it is empty");
    }
  });

  test("no file stays open, whenever the source is closed", async () => {
    const batch = arrow.tableFromArrays({ x: Int32Array.of(1) }).batches[0];
    const file = save("many.arrow", arrow.tableToIPC(new arrow.Table(Array(1000).fill(batch)), "file"));
    const openFiles = () =>
      fs.readdirSync("/proc/self/fd").filter((fd) => {
        const link = `/proc/self/fd/${fd}`;
        return fs.existsSync(link) && fs.readlinkSync(link) === file;
      });
    for (let turns = 0; turns < 12; turns++) {
      const source = openInput([file, file], tableSpec({ x: "i32" }));
      const first = source.next();
      for (let i = 0; i < turns; i++) await new Promise(setImmediate);
      if (turns === 11) expect([(await first).done, openFiles().length]).toEqual([false, 1]);
      await source.close();
      expect(openFiles()).toEqual([]);
    }
  });
});

describe.skipIf(!corpusFolder)("the Arrow project's integration files", () => {
  test.each(CORPUS_EXTENSIONS)("each .%s equals its JSON", async (extension) => {
    expect(corpusNames().length).toBeGreaterThan(0);
    for (const name of corpusNames()) {
      const { columns, values, rows } = corpusAnswer(name);
      const path = corpusPath(name, extension);
      expect(await readColumns(path, columns), name).toEqual(values);
      const batches = await readBatches(fs.createReadStream(path), tableSpec({}));
      expect(
        batches.reduce((sum, batch) => sum + batch.rows, 0),
        name,
      ).toBe(rows);
    }
  });
});
