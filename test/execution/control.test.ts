import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { beforeAll, describe, expect, it } from "vitest";
import { loadAddon, loadArtifact } from "../support/compile.js";
import { buildSample, counting } from "./artifact.js";

let queries, addon;
beforeAll(async () => {
  const out = await buildSample();
  [queries, addon] = [await loadArtifact(out), loadAddon(out)];
});

/** Batches without end, and what became of them. */
function endlessInput(rows) {
  const state = { made: 0, closed: false };
  const [batch] = counting(rows).batches;
  async function* batches() {
    try {
      for (; ; state.made++) yield batch;
    } finally {
      state.closed = true;
    }
  }
  return { state, data: batches() };
}

describe("stream", () => {
  it("keeps the order of rows", async () => {
    const seen = [];
    for await (const batch of queries.doubled.stream(
      { data: counting(50_000) },
      { threads: 3, tuning: { morselRows: 700 } },
    )) {
      seen.push(...batch.getChild("y").toArray());
    }
    expect(seen).toEqual(Array.from({ length: 50_000 }, (_, index) => 2 * index));
  });

  it("reads no further while nobody takes its batches, and closes its input when left", async () => {
    const { state, data } = endlessInput(100_000);
    const stream = queries.doubled.stream({ data });
    await stream.next();
    await sleep(100);
    const { made } = state;
    await sleep(100);
    expect(state.made).toBe(made);
    expect(made).toBeLessThan(40);
    await stream.return();
    expect(state.closed).toBe(true);
  });

  it("makes only a few batches ahead of a table in memory", async () => {
    const before = addon.memoryInUse();
    const stream = queries.doubled.stream({ data: counting(4_000_000) }, { threads: 2 });
    await stream.next();
    expect(addon.memoryInUse() - before).toBeLessThan(8_000_000);
    await stream.return();
  });
});

it("stops reading once a limit has its rows", async () => {
  const { state, data } = endlessInput(2);
  expect(await queries.firstThree.rows({ data })).toEqual([{ x: 0 }, { x: 1 }, { x: 0 }]);
  expect(state.closed).toBe(true);
});

describe("signal", () => {
  const reason = new Error("enough");

  it("fails at once if it was aborted before", async () => {
    await expect(queries.doubled.run({ data: counting(1) }, { signal: AbortSignal.abort(reason) })).rejects.toBe(
      reason,
    );
  });

  it.each([
    ["a lambda that never returns", () => ["endless", counting(10)]],
    ["an input without end", () => ["grouped", endlessInput(1000).data]],
    [
      "an input that never answers",
      () => [
        "grouped",
        { [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}), return: () => new Promise(() => {}) }) },
      ],
    ],
  ])("ends %s, while timers keep running", async (_, make) => {
    const [name, data] = make();
    await expect(queries[name].run({ data }, { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
  });

  it("releases a paused stream", async () => {
    const { state, data } = endlessInput(100_000);
    const controller = new AbortController();
    const stream = queries.doubled.stream({ data }, { signal: controller.signal });
    await stream.next();
    controller.abort(reason);
    await expect.poll(() => state.closed).toBe(true);
    await expect(stream.next()).rejects.toBe(reason);
  });
});

describe("concurrency", () => {
  it("gives each of many runs its own answer", async () => {
    const tables = [counting(100), counting(200_000)];
    const runs = Array.from({ length: 200 }, (_, factor) =>
      queries.total.rows({ data: tables[factor % 2] }, { params: { factor } }),
    );
    const expected = runs.map((_, factor) => [{ y: factor * (factor % 2 ? 19_999_900_000 : 4950) }]);
    expect(await Promise.all(runs)).toEqual(expected);
  });

  it("runs a query beside one that is held to one thread", async () => {
    const controller = new AbortController();
    const stuck = queries.endless.run({ data: counting(1) }, { threads: 1, signal: controller.signal });
    await sleep(20);
    expect(await queries.total.rows({ data: counting(200_000) }, { threads: 2, params: { factor: 1 } })).toEqual([
      { y: 19_999_900_000 },
    ]);
    controller.abort();
    await expect(stuck).rejects.toMatchObject({ name: "AbortError" });
  });

  it("lets the event loop turn during a series of small queries", async () => {
    const data = counting(10);
    let turned = false;
    void nextTurn().then(() => (turned = true));
    for (let runs = 0; !turned && runs < 1_000_000; runs++) await queries.doubled.run({ data });
    expect(turned).toBe(true);
  });
});

describe("options", () => {
  it.each(["grouped", "sorted", "doubled"])("%s fails past its memoryLimit", async (name) => {
    const data = counting(1_000_000);
    await expect(queries[name].run({ data }, { memoryLimit: 2_000_000, spillLimit: 0 })).rejects.toMatchObject({
      code: "FUSEQ_MEMORY",
    });
    expect((await queries[name].run({ data }, { memoryLimit: 1e9 })).numRows).toBe(1_000_000);
  });

  it.each([
    [{ threads: 0 }, /threads must be an integer from 1/],
    [{ thread: 2 }, /"thread" is not among the options.*threads/],
    [{ memoryLimit: "1GB" }, /memoryLimit must be/],
    [{ signal: true }, /signal must be/],
    [{ device: "gpu" }, /no GPU code/],
    [{ tuning: { instructionSet: "avx" } }, /x86-64-v2/],
  ])("refuses %j", async (options, message) => {
    await expect(queries.doubled.run({ data: [] }, options)).rejects.toThrow(message);
  });

  it("names a table that has no input", async () => {
    await expect(queries.doubled.run({ date: [] })).rejects.toThrow(/Table "data".*"date"/);
  });
});

it("splits a result whose strings pass 2 GiB", async () => {
  const text = "ü".repeat(2 ** 22);
  const sizes = [];
  for await (const batch of queries.repeated.stream({ data: counting(260) }, { params: { text } })) {
    sizes.push(batch.numRows);
    expect(batch.getChild("text").get(batch.numRows - 1) === text).toBe(true);
  }
  expect(sizes).toEqual([255, 5]);
});
