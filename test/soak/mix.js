// What the clients of a service do. Each run checks its own answer.
import assert from "node:assert/strict";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { rowAt } from "./world.js";

const [SMALL, MEDIUM, FILE, SPILLING] = [200, 20_000, 3000, 150_000];
const FORMATS = ["parquet", "csv", "ndjson", "arrow"];
const FINE = { bad: -1 };

const sumBelow = (rows) => (rows * (rows - 1)) / 2;

/** Kinds of runs by name, each with its share of a thousand. */
export async function mixOf({ queries, tableOf, fileOf, folder, spillDirectory, outputs }, random) {
  const pick = (choices) => choices[random(choices.length)];
  const [small, medium, spilling] = [await tableOf(SMALL), await tableOf(MEDIUM, 2500), await tableOf(SPILLING)];
  const objects = Array.from({ length: SMALL }, (_, id) => rowAt(id));
  const files = await Promise.all(FORMATS.map((format) => fileOf(FILE, `data.${format}`)));
  const broken = files.map((path) => {
    const bytes = readFileSync(path);
    const copy = path.replace("data.", "broken.");
    writeFileSync(copy, Buffer.concat([bytes.subarray(0, bytes.length >> 1), Buffer.from('\n"{\n')]));
    return copy;
  });
  const traceFile = join(folder, "trace.ndjson");
  // A service's signal to shut down outlives all its runs.
  const { signal: lasting } = new AbortController();
  const tight = { memoryLimit: 4 << 20, spillDirectory };
  let written = 0;

  async function* arriving(failure) {
    yield* medium.batches.slice(0, failure ? 2 : undefined);
    if (failure) throw failure;
  }
  const anyOptions = () => ({
    threads: 1 + random(4),
    signal: pick([undefined, undefined, lasting]),
    trace: random(10) === 0 && pick([true, { file: traceFile, memory: true, size: true }]),
    ...(random(20) === 0 && { onProgress() {} }),
  });
  const anyInput = () => pick([() => [medium, MEDIUM], () => [arriving(), MEDIUM], () => [pick(files), FILE]])();

  async function total([data, rows], options) {
    assert.deepEqual(await queries.total.rows({ data }, { ...options, params: FINE }), [{ sum: sumBelow(rows) }]);
  }
  async function rearranged(data, options) {
    const result = await queries[pick(["grouped", "sorted", "joined"])].run({ data, other: data }, options);
    const { id, s } = result.get(random(data.numRows));
    assert.deepEqual([result.numRows, s], [data.numRows, rowAt(id).s]);
  }
  async function spill(options) {
    const name = pick(["grouped", "sorted", "joined"]);
    let rows = 0;
    for await (const batch of queries[name].stream({ data: spilling, other: spilling }, { ...options, ...tight }))
      rows += batch.numRows;
    assert.equal(rows, SPILLING);
  }
  async function write(options) {
    const path = join(outputs, `${written++}.${pick(FORMATS)}`);
    const [data, rows] = anyInput();
    assert.equal((await queries.shouted.write(path, { data }, options)).rows, rows);
    await rm(path);
  }
  /** The run may also end before its abort. */
  async function aborted(milliseconds, run, options) {
    const controller = new AbortController();
    const abort = () => controller.abort();
    const delay = random(milliseconds + 2) - 2;
    if (delay >= 0) setTimeout(abort, delay);
    else (delay === -1 ? setImmediate : queueMicrotask)(abort);
    await run({ ...options, signal: controller.signal }).catch((error) => {
      if (error !== controller.signal.reason) throw error;
    });
  }
  const streamOf = (options) =>
    queries[pick(["shouted", "sorted"])].stream({ data: anyInput()[0] }, { ...options, tuning: { morselRows: 1000 } });
  const fails = (running, code) => assert.rejects(running, { code });

  const kinds = {
    "small table": [330, (options) => total([small, SMALL], options)],
    "row objects": [150, (options) => total([objects, SMALL], options)],
    "small group, sort or join": [150, (options) => rearranged(small, options)],
    "group, sort or join": [30, (options) => rearranged(medium, options)],
    "batches or a file": [80, (options) => total(anyInput(), options)],
    write: [10, write],
    spill: [2, spill],
    "lambda that throws": [
      50,
      (options) =>
        assert.rejects(
          queries.total.run({ data: anyInput()[0] }, { ...options, params: { bad: random(FILE) } }),
          /bad row/,
        ),
    ],
    "bad row": [30, (options) => fails(total([[...objects, { id: "x" }]], options), "FUSEQ_INPUT")],
    "bad file": [
      20,
      (options) => fails(total([pick([...broken, join(folder, "absent.csv")])], options), "FUSEQ_INPUT"),
    ],
    "input that throws": [20, (options) => assert.rejects(total([arriving(new Error("lost"))], options), /lost/)],
    "lack of memory": [
      5,
      (options) => fails(rearranged(spilling, { ...options, memoryLimit: 500_000, spillLimit: 0 }), "FUSEQ_MEMORY"),
    ],
    "aborted read": [40, (options) => aborted(4, (given) => total(anyInput(), given), options)],
    "aborted group, sort or join": [15, (options) => aborted(4, (given) => rearranged(medium, given), options)],
    "aborted loop": [10, (options) => aborted(3, (given) => queries.endless.run({ data: small }, given), options)],
    "aborted write": [6, (options) => aborted(20, write, options)],
    "aborted spill": [2, (options) => aborted(60, spill, options)],
    "stream that is left": [
      25,
      async (options) => {
        for await (const batch of streamOf(options)) if (batch.numRows > 0) break;
      },
    ],
    "stream that is dropped": [24, async (options) => assert.equal((await streamOf(options).next()).done, false)],
    "spill that is dropped": [
      1,
      (options) => queries.sorted.stream({ data: spilling }, { ...options, ...tight }).next(),
    ],
  };
  const deck = Object.entries(kinds).flatMap(([name, [share]]) => Array(share).fill(name));
  let left = [];
  return {
    lasting,
    /** Every thousand runs have each kind. */
    async runOne() {
      if (left.length === 0) left = [...deck];
      const [name] = left.splice(random(left.length), 1);
      await kinds[name][1](anyOptions()).catch((cause) => Promise.reject(new Error(name, { cause })));
    },
    rotateTrace: () => rmSync(traceFile, { force: true }),
  };
}
