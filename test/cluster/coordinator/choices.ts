import { describe, expect, it } from "vitest";
import { formatProfile } from "../../../compiler/cli/format-profile.js";
import { Explanation } from "../../../compiler/explain/explanation.js";
import { planFiles, writeSource } from "../../support/compile.js";
import { instructionSets } from "../../support/settings.js";
import { fileOf, onCluster, queries, rowsOf, SOURCE } from "./queries.js";

const ORDERED = ["sorted", "top", "ranked", "running", "numbered"];

/** Checks the result against one machine's, and that no blob was held to the end. */
async function profileOf(name, inputs, given = {}) {
  const [options, cluster] = await onCluster(given);
  const { result, profile } = await queries[name].profile(inputs, options);
  const [actual, expected] = [result, await queries[name].run(inputs, { params: given.params })].map((table) => {
    const lines = table.toArray().map((row) => row.toArray().join());
    return (ORDERED.includes(name) ? lines : lines.sort()).join("\n");
  });
  expect(actual).toBe(expected);
  expect(cluster.leftOver).toBe(0);
  expect(profile.cluster.tasks).toBe(cluster.tasks.length);
  return profile;
}

const exchangesOf = async (...args) => (await profileOf(...args)).cluster.exchanges;
const choicesOf = async (...args) => (await exchangesOf(...args)).map(({ choice }) => choice);
const scattered = (keys) => (id) => (id * 7919) % keys;

describe("a group", () => {
  it("needs no exchange for one partition", async () => {
    const { cluster } = await profileOf("groups", { a: rowsOf(20) });
    expect(cluster).toMatchObject({ tasks: 1, bytesShuffled: 0, exchanges: [{ choice: "single" }] });
  });

  it("is merged in a tree if the sample stops growing, and shuffled if it does not", async () => {
    const tuning = { partitionBytes: 2 ** 13, fanIn: 3 };
    const [few] = await exchangesOf("groups", { a: await fileOf(rowsOf(8000, scattered(60))) }, { tuning });
    expect(few).toMatchObject({ kind: "group", keys: ["k"], choice: "tree", partitions: 1 });
    expect(few.reason).toMatch(/by a sample of 4 of \d+ partitions, the groups take about/);
    const [many] = await exchangesOf("groups", { a: await fileOf(rowsOf(8000, scattered(7993))) }, { tuning });
    expect(many).toMatchObject({ choice: "shuffle", rows: 8000 });
    expect(many.partitions).toBeGreaterThan(1);
  });

  it("is shuffled after all if the sample misled", async () => {
    const a = await fileOf(rowsOf(8000, (id) => (id >= 6600 ? id % 997 : id % 2 ? 0 : 996)));
    const [{ choice, reason }] = await exchangesOf("groups", { a }, { tuning: { partitionBytes: 2 ** 13 } });
    expect([choice, reason]).toEqual(["shuffle", expect.stringContaining("a tree was begun")]);
  });

  it("stays in place by Parquet's bounds, though keys cross row groups", async () => {
    const a = await fileOf(rowsOf(4000, (id) => Math.floor(id / 3)));
    const [exchange] = await exchangesOf("groups", { a });
    expect(exchange).toMatchObject({ choice: "chunkwise", bytes: 0, reason: expect.stringContaining("bounds") });
    expect(exchange.partitions).toBeGreaterThan(1);
    expect(await choicesOf("ranked", { a })).toEqual(["chunkwise"]);
  });

  it("does not stay in place if nulls or one key are at both ends", async () => {
    for (const stray of [null, 5]) {
      const a = await fileOf(rowsOf(4000, (id) => (id === 5 || id === 3990 ? stray : id)));
      expect(await choicesOf("groups", { a })).toEqual(["shuffle"]);
    }
  });

  it("stays in place by Hive folders", async () => {
    const table = rowsOf(4000, (id) => (id % 7 === 6 ? null : id % 7));
    const folder = await fileOf(table, "a.csv", { partitionBy: "k" });
    const [exchange] = await exchangesOf("groups", { a: `${folder}/**/*.csv` });
    expect(exchange).toMatchObject({ choice: "chunkwise", reason: expect.stringContaining("folders") });
  });

  it("stays in place after a shuffle on fewer keys", async () => {
    const a = rowsOf(2000, scattered(1999));
    expect(await choicesOf("regrouped", { a })).toEqual(["shuffle", "chunkwise"]);
    expect(await choicesOf("chain", { a, b: a })).toEqual(["shuffle", "chunkwise"]);
  });
});

describe("a join", () => {
  const [small, large] = [rowsOf(40), rowsOf(3000, scattered(2999))];

  it("broadcasts whichever side is small", async () => {
    expect(await exchangesOf("inner", { a: small, b: large })).toMatchObject([
      { choice: "broadcast", side: "left", rows: 40 },
    ]);
    expect(await exchangesOf("inner", { a: large, b: small })).toMatchObject([
      { choice: "broadcast", side: "right", rows: 40 },
    ]);
  });

  it("never broadcasts a side whose rows come out alone", async () => {
    expect(await exchangesOf("left", { a: small, b: large })).toMatchObject([{ choice: "shuffle", rows: 3040 }]);
  });

  it("moves only one side if an earlier shuffle has dealt the other", async () => {
    const [, second] = await exchangesOf("twice", { a: large, b: large });
    expect(second).toMatchObject({ choice: "shuffle", rows: 3000, reason: expect.stringContaining("already") });
  });

  it("skips row groups by the keys of a broadcast side", async () => {
    const { nodes } = await profileOf("inner", { a: await fileOf(rowsOf(4000)), b: small });
    expect(nodes[0].rowsIn).toBe(200);
  });

  it("pairs files that are sorted by the key", async () => {
    const inputs = { a: await fileOf(rowsOf(4000, (id) => id >> 2)), b: await fileOf(rowsOf(1500, (id) => id - 300)) };
    for (const name of ["inner", "left"])
      expect(await exchangesOf(name, inputs)).toMatchObject([{ choice: "chunkwise", bytes: 0 }]);
  });

  it("shares a heavy key among tasks", async () => {
    const a = await fileOf(rowsOf(12000, (id) => (id % 10 ? 1500 : (id * 7919) % 2999)));
    const [exchange] = await exchangesOf(
      "left",
      { a, b: large },
      { tuning: { partitionBytes: 2 ** 14, mostPartitions: 6 } },
    );
    expect(exchange).toMatchObject({ choice: "shuffle", reason: expect.stringContaining("heavy keys") });
    expect(exchange.partitions).toBeGreaterThan(6);
  });
});

describe("other exchanges", () => {
  const a = rowsOf(2000, scattered(50));

  it("sorts by ranges, and takes a few top rows in a tree", async () => {
    expect(await exchangesOf("sorted", { a })).toMatchObject([{ choice: "ranges", partitions: 2, rows: 2000 }]);
    expect(await choicesOf("top", { a }, { params: { rows: 10 } })).toEqual(["tree"]);
    const [many] = await exchangesOf("top", { a }, { params: { rows: 700 } });
    expect(many).toMatchObject({ kind: "topK", choice: "ranges", partitions: 1 });
  });

  it("shuffles a window, and says so if it must gather one", async () => {
    expect(await exchangesOf("ranked", { a })).toMatchObject([{ choice: "shuffle", rows: 4000 }]);
    expect(await exchangesOf("running", { a })).toMatchObject([{ choice: "gather", partitions: 1 }]);
  });

  it("numbers rows by metadata, or else by a first run", async () => {
    const reasonOf = async (input) => (await exchangesOf("numbered", { a: input }))[0].reason;
    expect(await reasonOf(await fileOf(a))).toContain("metadata");
    const text = await fileOf(a, "a.csv", {});
    expect(await reasonOf([text, await fileOf(rowsOf(1500), "b.csv", {})])).toContain("a first run");
  });

  it("computes a shared plan once", async () => {
    const { cluster, nodes } = await profileOf("shared", { a });
    expect(cluster.exchanges.map(({ choice }) => choice)).toEqual(["tree", "store"]);
    expect(nodes[0]).toMatchObject({ rowsIn: 2000, rowsOut: 50 });
  });

  it("are printed with a profile", async () => {
    const text = formatProfile(await profileOf("sorted", { a }));
    expect(text).toMatch(/^cluster: \d+ tasks on 2 threads\nshuffled 2,000 rows in [\d.]+ KiB, sent [\d.]+ KiB and/m);
    expect(text).toMatch(
      /\* sort: ranges, as a sample of \d+ rows cut [\d,]+ bytes; partitions: 2, shuffled: 2,000 rows/,
    );
  });

  it("are explained", async () => {
    const query = (await planFiles([writeSource(SOURCE)])).find(({ name }) => name === "chain");
    const explanation = new Explanation(query, { optimize: true, cuda: false, instructionSet: instructionSets[0] });
    expect((await explanation.listing("stages")).lines.map(({ text }) => text)).toEqual([
      "stage 0",
      "  pipeline 0: scan a",
      "  to exchange 0: join on k (chunkwise, broadcast or shuffle)",
      "stage 1",
      "  pipeline 1: scan b",
      "  to exchange 0: join on k (chunkwise, broadcast or shuffle)",
      "stage 2",
      "  from exchange 0: join on k",
      "  pipeline 2: inner join on k > group by k, id",
      "  to exchange 1: group on k, id (chunkwise, tree or shuffle)",
      "stage 3",
      "  from exchange 1: group on k, id",
      "  the output of pipeline 2",
      "  to the result",
    ]);
  });
});
