import { PassThrough, Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import * as arrow from "apache-arrow";
import { expect, test } from "vitest";
import { openInput } from "../../runtime/sources/index.js";
import { failureOf, readColumns, tableSpec } from "./support/read.js";

const columns = { x: "i32" };
const spec = tableSpec(columns);
const tableOf = (...values) => arrow.tableFromArrays({ x: Int32Array.from(values) });
const items = () => [tableOf(1, 2), { x: 3 }, tableOf(), tableOf(4).batches[0], { x: 5 }];

async function* later(values) {
  for (const value of values) yield await sleep(1, value);
}

test.each([
  ["an array", items],
  ["an iterator", () => items().values()],
  ["an async generator", () => later(items())],
  ["a Node stream", () => Readable.from(items())],
  ["a web stream", () => ReadableStream.from(items())],
  ["apache-arrow's reader", () => arrow.RecordBatchReader.from(arrow.tableToIPC(tableOf(1, 2, 3, 4, 5)))],
])("%s keeps the order of its items", async (_, make) => {
  expect(await readColumns(make(), columns)).toEqual({ x: [1, 2, 3, 4, 5] });
});

test("an async iterable of nothing has no rows", async () => {
  expect(await readColumns(later([]), columns)).toEqual({ x: [] });
});

test.each([
  ["small batches", tableOf(1), 256],
  ["large batches", arrow.tableFromArrays({ x: new Int32Array(1 << 18) }), 4],
])("reading ahead of %s is bounded, and closing ends the generator", async (_, table, bound) => {
  let pulled = 0;
  let ended = 0;
  function* endless() {
    try {
      for (; ; pulled++) yield table;
    } finally {
      ended++;
    }
  }
  async function* endlessAsync() {
    yield* endless();
  }
  for (const input of [endless(), endlessAsync()]) {
    pulled = 0;
    const source = openInput(input, spec);
    const { batches, done } = await source.next();
    await sleep(50);
    expect(done).toBe(false);
    expect(batches.length).toBeLessThanOrEqual(bound);
    expect(pulled).toBeLessThanOrEqual(batches.length + bound);
    await source.close();
  }
  expect(ended).toBe(2);
});

test("what is ready is delivered while the producer stalls, and closing does not wait for it", async () => {
  async function* stalling() {
    yield { x: 1 };
    yield { x: 2 };
    await new Promise(() => {});
  }
  const source = openInput(stalling(), spec);
  let rows = 0;
  while (rows < 2) rows += (await source.next()).batches[0].rows;
  const pending = source.next();
  await source.close();
  expect(await pending).toEqual({ batches: [], done: true });
});

test("a producer's error comes after its rows, unchanged", async () => {
  const problem = new Error("connection lost");
  async function* failing() {
    yield tableOf(1);
    throw problem;
  }
  const source = openInput(failing(), spec);
  expect(await source.next()).toMatchObject({ batches: [{ rows: 1 }], done: false });
  expect(await failureOf(source.next())).toBe(problem);
});

test("a bad item ends the generator", async () => {
  const input = later([{ x: 1 }, { x: "two" }, { x: 3 }]);
  expect(await failureOf(readColumns(input, columns))).toMatchObject({ column: "x", row: 1 });
  expect(await input.next()).toEqual({ done: true, value: undefined });
});

test("closing releases a stream that is silent", async () => {
  const node = new PassThrough();
  let cancelled = false;
  const web = new ReadableStream({ cancel: () => void (cancelled = true) });
  for (const input of [node, web]) {
    const source = openInput(input, spec);
    const pending = source.next();
    await source.close();
    await pending;
  }
  expect([node.destroyed, cancelled]).toEqual([true, true]);
});

test("an abort stops the reading of a producer that never yields a row", async () => {
  const empty = tableOf();
  async function* barren() {
    for (;;) yield empty;
  }
  const source = openInput(barren(), spec, AbortSignal.timeout(20));
  expect((await failureOf(source.next())).name).toBe("TimeoutError");
  await source.close();
});
