import { beforeAll, describe, expect, it } from "vitest";
import { compile, preludeOf, settingsFor, tableOf } from "./duckdb.js";

const ROWS = 4000;
const schema = { id: "i32", key: "i32" };
const inputs = { all: tableOf(schema, ROWS, (id) => ({ id, key: (id * 7919) % 1000 })) };

let artifact;
beforeAll(async () => {
  artifact = await compile(`${preludeOf({ all: schema })}
    export const byCount = query({ count: t.int, seed: t.int }, (p) => all.sample(p));
    export const byFraction = query({ fraction: t.f64, seed: t.int }, (p) => all.sample(p));
    export const ofGroups = query(() => all.groupBy("key").agg((g) => ({ id: g.min((r) => r.id) })).sample({ count: 50 }));
    export const page = query({ start: t.int, end: t.int }, (p) => all.slice(p.start, p.end));
    export const last = query({ count: t.i32 }, (p) => all.tail(p.count));
    export const best = query({ count: t.i32 }, (p) => all.groupBy("key").topK(p.count, desc("id")));`);
});

const idsOf = async (name, params, options = {}) =>
  (await artifact[name].rows(inputs, { params, ...options })).map(({ id }) => id);
const range = (start, end) => Array.from({ length: end - start }, (_, at) => start + at);

describe("sample", () => {
  it.each([
    ["byCount", { count: 300, seed: 1 }],
    ["byFraction", { fraction: 0.1, seed: 1 }],
  ])("%s picks the same rows in every setting, each once and in order", async (name, params) => {
    const ids = await idsOf(name, params);
    expect(ids).toEqual([...new Set(ids)].sort((a, b) => a - b));
    for (const options of settingsFor()) expect(await idsOf(name, params, options)).toEqual(ids);
    const again = await idsOf(name, { ...params, seed: 2 });
    expect(again.filter((id) => ids.includes(id)).length).toBeLessThan(ids.length / 4);
  });

  it("picks the same groups, though they come in any order", async () => {
    const ids = (await idsOf("ofGroups")).sort();
    expect(ids).toHaveLength(50);
    for (const options of settingsFor()) expect((await idsOf("ofGroups", undefined, options)).sort()).toEqual(ids);
  });

  it("gives as many rows as were asked for", async () => {
    for (const count of [0, 1, 777]) expect(await idsOf("byCount", { count, seed: 0 })).toHaveLength(count);
    expect(await idsOf("byCount", { count: ROWS + 1, seed: 0 })).toEqual(range(0, ROWS));
    expect(await idsOf("byFraction", { fraction: 0, seed: 0 })).toEqual([]);
    expect(await idsOf("byFraction", { fraction: 1, seed: 0 })).toEqual(range(0, ROWS));
  });

  it("gives each row the same chance", async () => {
    const seeds = 40;
    const hits = new Array(ROWS).fill(0);
    for (const seed of range(0, seeds))
      for (const id of await idsOf("byFraction", { fraction: 0.25, seed })) hits[id]++;
    // Each row's hits are binomial, with a mean of 10 and a variance of 7.5.
    expect(hits.reduce((sum, count) => sum + count) / ROWS).toBeCloseTo(10, 0);
    expect(hits.reduce((sum, count) => sum + (count - 10) ** 2, 0) / ROWS).toBeCloseTo(7.5, 0);
  });
});

describe("counts as parameters", () => {
  it("are bound when the query runs", async () => {
    expect(await idsOf("page", { start: 510, end: 520 })).toEqual(range(510, 520));
    expect(await idsOf("page", { start: 9, end: 3 })).toEqual([]);
    expect(await idsOf("last", { count: 3 })).toEqual(range(ROWS - 3, ROWS));
    expect((await idsOf("best", { count: 2 })).sort()).toEqual(range(2000, ROWS));
    expect(await idsOf("best", { count: 0 })).toEqual([]);
  });

  it.each([
    ["page", { start: -1, end: 3 }, "cannot be -1"],
    ["last", { count: -2 }, "cannot be -2"],
    ["best", { count: -3 }, "cannot be -3"],
    ["byFraction", { fraction: 1.5, seed: 0 }, "fraction is a fraction, so it cannot be 1.5"],
  ])("%s refuses %o", async (name, params, message) => {
    await expect(idsOf(name, params)).rejects.toThrow(message);
  });
});
