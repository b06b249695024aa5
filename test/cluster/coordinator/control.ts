import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { Int32, makeData, makeVector, Table, tableToIPC, Utf8, vectorFromArray } from "apache-arrow";
import { describe, expect, it } from "vitest";
import { scratchFolder } from "../../support/compile.js";
import { fileOf, onCluster, queries, rowsOf } from "./queries.js";

const failingAt = (...ids) => rowsOf(4000, undefined, (id) => (ids.includes(id) ? -1 : 1));
const idsOf = (rows) => rows.map(({ id }) => id);
const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const SMALL = { partitionBytes: 2 ** 11 };

function endless() {
  const [batch] = rowsOf(300).batches;
  const state = { given: 0, isClosed: false };
  async function* batches() {
    try {
      for (; ; state.given++) yield batch;
    } finally {
      state.isClosed = true;
    }
  }
  return [batches(), state];
}

describe("a limit", () => {
  it("runs only the partitions that it needs", async () => {
    const [options, cluster] = await onCluster({ params: { rows: 5 }, tuning: SMALL });
    expect(idsOf(await queries.first.rows({ a: await fileOf(rowsOf(4000)) }, options))).toEqual(upTo(5));
    expect(cluster.tasks).toHaveLength(1);
  });

  it("raises an error only if it needs the row", async () => {
    // The third partition starts before the second has said how many rows are left to find.
    const a = await fileOf(failingAt(2648), "a.parquet", { rowGroupRows: 1024 });
    const run = async (rows) => queries.first.rows({ a }, (await onCluster({ params: { rows }, tuning: SMALL }))[0]);
    for (const rows of [0, 1024, 2048, 2100]) expect(idsOf(await run(rows))).toEqual(upTo(rows));
    await expect(run(2649)).rejects.toMatchObject({
      name: "QueryError",
      thrown: "RangeError",
      message: expect.stringMatching(/^row 2648/),
    });
    await expect(run(-1)).rejects.toMatchObject({ code: "FUSEQ_PARAMETER" });
  });

  it("leaves out the later parts of a concat", async () => {
    const [options] = await onCluster();
    expect(await queries.firstOfTwo.rows({ a: rowsOf(9), b: [{ id: "wrong" }] }, options)).toHaveLength(3);
  });

  it("ends an endless input", async () => {
    const [[a, state], [options]] = [endless(), await onCluster({ params: { rows: 1000 } })];
    expect(await queries.first.rows({ a }, options)).toHaveLength(1000);
    expect(state.isClosed).toBe(true);
  });
});

describe("errors", () => {
  async function expectAsLocally(name, inputs) {
    const local = await queries[name].rows(inputs).catch((error) => error);
    const error = await queries[name].rows(inputs, (await onCluster({ tuning: SMALL }))[0]).catch((error) => error);
    expect(error).toBeInstanceOf(local.constructor);
    expect({ ...error, message: error.message }).toEqual({ ...local, message: local.message });
  }

  it("are those of the first row that fails", async () => {
    await expectAsLocally("total", { a: await fileOf(failingAt(3900, 1234, 2000)) });
  });

  it("of inputs are as on one machine", async () => {
    const rows = upTo(900).map((id) => ({ id: id === 800 ? "wrong" : id, k: 1, v: 1 }));
    for (const inputs of [{}, { a: 3 }, { a: rows }, { a: join(scratchFolder(), "missing.parquet") }])
      await expectAsLocally("all", inputs);
  });

  it("of thresholds name the option", async () => {
    for (const tuning of [{ fanIn: 1 }, { partitionBytes: 0 }, { treeBytes: -1 }, { mostPartitions: 1.5 }]) {
      const running = queries.all.rows({ a: [] }, (await onCluster({ tuning }))[0]);
      await expect(running).rejects.toThrow(`tuning.${Object.keys(tuning)} must be`);
    }
  });
});

describe("mapBatches", () => {
  const a = rowsOf(4000);

  it("runs on the caller's side, in order, and no more than a limit needs", async () => {
    let seen = 0;
    const twice = (batch) => ((seen += batch.numRows), batch.toArray().map(({ id }) => ({ id: 2 * id })));
    const run = async (rows) =>
      queries.mapped.rows({ a }, (await onCluster({ params: { rows }, functions: { twice } }))[0]);
    expect(idsOf(await run(3))).toEqual([0, 2, 4]);
    expect(seen).toBeLessThan(2000);
    expect(idsOf(await run(5000))).toEqual(upTo(4000).map((id) => 2 * id));
  });

  it("has its rows numbered across partitions", async () => {
    const [options] = await onCluster({ functions: { same: (batch) => batch } });
    expect(await queries.mappedAndNumbered.rows({ a }, options)).toEqual(upTo(4000).map((id) => ({ at: id, id })));
  });

  it("fails as on one machine", async () => {
    const run = async (functions) =>
      queries.mapped.rows({ a }, (await onCluster({ params: { rows: 9 }, functions }))[0]);
    const thrown = new Error("mine");
    await expect(run({ twice: () => Promise.reject(thrown) })).rejects.toBe(thrown);
    await expect(run({ twice: () => [{ id: "x" }] })).rejects.toMatchObject({
      name: "StepError",
      step: "twice",
      row: 0,
    });
    await expect(run({})).rejects.toMatchObject({ code: "FUSEQ_OPTION" });
  });
});

describe("a run", () => {
  it("streams with backpressure, and lets go of blobs as it goes", async () => {
    const [[a, state], [options, cluster]] = [endless(), await onCluster({ tuning: { partitionBytes: 2 ** 20 } })];
    const stream = queries.all.stream({ a }, options);
    expect((await stream.next()).value.get(0).id).toBe(0);
    let given;
    do {
      given = state.given;
      await setTimeout(100);
    } while (given < state.given);
    expect(cluster.mostHeld).toBeLessThan(100);
    await stream.return();
    expect([state.isClosed, cluster.engines[0].isClosed]).toEqual([true, true]);
  });

  it("writes what one machine does, and tells its progress", async () => {
    const a = await fileOf(rowsOf(4000));
    const [local, remote] = ["local.csv", "remote.csv"].map((name) => join(scratchFolder(), name));
    const calls = [];
    const [options] = await onCluster({ onProgress: (progress) => calls.push(progress) });
    const { bytes } = await queries.sorted.write(local, { a });
    expect(await queries.sorted.write(remote, { a }, options)).toEqual({ rows: 4000, bytes, files: [remote] });
    expect(readFileSync(remote, "utf8")).toBe(readFileSync(local, "utf8"));
    expect(calls.at(-1)).toEqual({ rowsRead: 4000, rowsGiven: 4000, bytesWritten: bytes, fraction: 1 });
  });

  it("stops its tasks when it is aborted, here by a listener that has seen part of the input read", async () => {
    const controller = new AbortController();
    const onProgress = ({ fraction }) => fraction > 0.2 && fraction < 0.8 && controller.abort("enough");
    const stalled = [];
    const before = (task, signal) =>
      task.feeds[0].splits[0].pieces.first > 0 && stalled[stalled.push(once(signal, "abort")) - 1];
    const [options] = await onCluster({ signal: controller.signal, onProgress }, { before });
    await expect(queries.total.rows({ a: await fileOf(rowsOf(4000)) }, options)).rejects.toBe("enough");
    expect(await Promise.all(stalled)).toHaveLength(1);
  });
});

describe("the states of a task", () => {
  /** Its second row has nulls, and other bytes under them for each `hidden`. */
  function shaded(hidden) {
    const nulls = { length: 2, nullCount: 1, nullBitmap: Uint8Array.of(1) };
    const k = makeData({ type: new Int32(), ...nulls, data: Int32Array.of(5, hidden) });
    const text = { valueOffsets: Int32Array.of(0, 1, 2), data: Uint8Array.of(97, hidden) };
    const s = makeData({ type: new Utf8(), ...nulls, ...text });
    return tableToIPC(new Table({ id: vectorFromArray([1, 2], new Int32()), k: makeVector(k), s: makeVector(s) }));
  }

  it.each(["sortsNulls", "ranksNulls", "picksNulls"])("do not show what lies under a null, in %s", async (query) => {
    const { stages } = (await onCluster())[1];
    const feeds = [{ pipeline: 0, kind: "table", blobs: [{ blob: 0 }] }];
    const task = { version: stages.version, query, root: 0, gives: "states", feeds, outputs: [{ kind: "whole" }] };
    const [first, second] = await Promise.all([65, 66].map((hidden) => stages.runTask(task, [shaded(hidden)])));
    expect(first.report.rows).toBe(2);
    expect(second.report.blobs).toEqual(first.report.blobs);
  });
});

describe("a task that is repeated and gives other bytes", () => {
  const a = rowsOf(2000, (id) => id % 1000);
  const changes = (task) => ({ ...task, feeds: task.feeds.map((feed) => ({ ...feed, blobs: [] })) });

  it("starts the query over", async () => {
    const [options, cluster] = await onCluster({}, { changes, loses: () => cluster.engines.length === 1 });
    const { result, profile } = await queries.total.profile({ a }, options);
    expect(result.get(0).v).toBe((await queries.total.rows({ a }))[0].v);
    expect(profile.cluster.restarts).toBe(1);
    expect(cluster.engines.map(({ isClosed }) => isClosed)).toEqual([true, true]);
  });

  it("fails it if it cannot", async () => {
    const run = async (name, input, loses) =>
      queries[name].rows({ a: input }, (await onCluster({}, { changes, loses }))[0]);
    const failure = (words) => ({ code: "FUSEQ_CLUSTER", message: expect.stringContaining(words) });
    await expect(run("total", a, () => true)).rejects.toMatchObject(failure("it has done so 2 times"));
    await expect(run("total", a.batches.values(), () => true)).rejects.toMatchObject(failure("used up"));
    let tasks = 0;
    await expect(run("all", a, () => tasks++ > 0)).rejects.toMatchObject(failure("has been given out"));
  });
});
