import { join } from "node:path";
import { Dictionary, Int32, makeTable, Table, tableFromIPC, Utf8, vectorFromArray } from "apache-arrow";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { inspectBlob, seal } from "../../runtime/tasks/blobs.js";
import { loadStages, runByHand } from "../cluster/by-hand.js";
import { startWorker } from "../cluster/worker.js";
import { fileOf } from "../operators/data.js";
import { expectClose } from "../summaries/close.js";
import { buildPlans, loadAddon, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { ESTIMATE, EVERYTHING, measuresOf, openData, PRELUDE, sqlOf } from "./group-cases.js";
import { MiB, runSpilled } from "./limited.js";

const SCALE = isThorough ? 10 : 1;
const SETTINGS = [
  { threads: 1, memoryLimit: 4 * MiB },
  { threads: 2, memoryLimit: 16 * MiB },
  ...(isThorough ? [{ threads: 8, memoryLimit: 64 * MiB }] : []),
];

// A group that is lost, doubled or left in two parts changes these.
const digest = (frame) => `${frame}.agg((g) => ({ n: g.count(), total: g.sum((r) => r.id) }))
  .agg((g) => ({ groups: g.count(), squares: g.sum((r) => r.n * r.n), rest: g.sum((r) => r.total % 1009) }))`;
const DIGEST = `SELECT count(*), sum(n * n), sum(total % 1009) FROM (SELECT count(*) n, sum(id) total FROM data GROUP BY key)`;

const QUERIES = {
  byNumber: digest(`table("data", { id: t.i32, key: t.int }).groupBy("key")`),
  byName: digest(`table("data", { id: t.i32, name: t.string.nullable() }).groupBy("name")`),
  distinct: `data.select("name", "x").distinct().agg((g) => ({ rows: g.count(), names: g.count((r) => r.name) }))`,
  grouped: `data.groupBy("name").agg(${measuresOf(EVERYTHING)}).filter((r) => r["0 g.first((r) => r.id)"]! % 41 === 0)`,
  whole: `data.agg(${measuresOf(EVERYTHING)})`,
  estimates: `data.groupBy("key").agg((g) => ({ n: ${ESTIMATE}, m: g.countDistinct((r) => r.s) }))`,
  oneList: `data.agg((g) => ({ all: g.list((r) => r.s) }))`,
};
const LATEST = `(g) => ({ s: g.fold({
  init: () => "",
  step: (a, r) => { const s = String(r.id).padStart(200, "0"); return s > a ? s : a; },
  merge: (a, b) => (a > b ? a : b),
}), last: g.last((r) => "id " + r.id) })`;
const ids = `table("data", { id: t.i32 })`;
QUERIES.latest = `${ids}.agg(${LATEST})`;
QUERIES.latestOfEach = `${ids}.withColumns((r) => ({ key: (r.id % 20) | 0 })).groupBy("key").agg(${LATEST}).sort("key")`;

let artifact, stages, out, duck;
beforeAll(async () => {
  duck = await openData();
  const plans = await planFiles([writeSource(fileOf(QUERIES, PRELUDE))]);
  out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1) });
  [artifact, stages] = await Promise.all([loadArtifact(out), loadStages(out)]);
});
afterAll(() => duck.close());

const rowsOf = (table) =>
  table.toArray().map((row) => [...row].map(([, v]) => (typeof v === "bigint" ? Number(v) : v)));
const inOrder = (rows) => rows.sort((a, b) => a[1] - b[1]);

async function expectSpilled(name, data, wanted, settings = SETTINGS) {
  for (const options of settings) {
    const { result } = await runSpilled(artifact[name], { data }, options);
    expectClose(inOrder(rowsOf(result)), inOrder(wanted), JSON.stringify(options));
  }
}

describe("many groups", () => {
  const rows = 600_000 * SCALE;
  const numbers = (key) => duck.fill(rows, key, "id, key");

  it.each(
    Object.entries({
      ascending: "i // 2 * 3",
      denseButShuffled: `hash(i) % ${rows}`,
      sparse: "hash(i % 400000) >> 12",
      denseThenSparse: `IF(i < ${rows / 2}, i, hash(i) >> 12)`,
      distinctThenOneKey: `IF(i < ${rows / 2}, hash(i) >> 12, 7)`,
    }),
  )("with keys that are %s", async (_, key) => {
    await expectSpilled("byNumber", await numbers(key), await duck.ask(DIGEST));
  });

  it("with rows that were laid aside, of which most have one key", async () => {
    const data = await duck.fill(1_200_000, "IF(i < 100000 OR i % 4 = 0, hash(i) >> 12, 7)", "id, key");
    const options = { threads: 1, memoryLimit: 48 * MiB, tuning: { morselRows: 4096 } };
    await expectSpilled("byNumber", data, await duck.ask(DIGEST), [options]);
  });

  it("with strings as keys, and as distinct rows", async () => {
    const data = await duck.fill(rows / 2, `hash(i) % ${rows / 3}`);
    await expectSpilled("byName", data, await duck.ask(DIGEST));
    const wanted = await duck.ask("SELECT count(*), count(name) FROM (SELECT DISTINCT name, x FROM data)");
    await expectSpilled("distinct", data, wanted);
  });

  it("with codes of a dictionary as keys", async () => {
    const data = await duck.fill(120_000, "hash(i) % 40000");
    const name = vectorFromArray([...data.getChild("name")], new Dictionary(new Utf8(), new Int32()));
    const coded = new Table({ id: data.getChild("id"), name });
    await expectSpilled("byName", coded, await duck.ask(DIGEST), SETTINGS.slice(0, 1));
  });
});

describe("every kind of state", () => {
  const rows = 120_000 * SCALE;

  it.each(
    Object.entries({
      "many groups": `hash(i) % ${rows / 8}`,
      "one giant group among others": `IF(i % 4 < 3, 0, hash(i) % 1000 * 2 + 2)`,
      "a few giant groups": "i // 41 % 3",
    }),
  )("in %s", async (_, key) => {
    const data = await duck.fill(rows, key);
    await expectSpilled("grouped", data, await duck.ask(`FROM (${sqlOf(EVERYTHING, "name")}) WHERE c0 % 41 = 0`));
  });

  it("in a reduction", async () => {
    await expectSpilled("whole", await duck.fill(rows, "0"), await duck.ask(sqlOf(EVERYTHING)));
  });

  it("with the estimates that a run with room gives", async () => {
    const data = await duck.fill(rows, "IF(i % 2 = 0, 0, i % 800)");
    const byKey = (table) => rowsOf(table).sort((a, b) => a[0] - b[0]);
    const { result } = await runSpilled(artifact.estimates, { data }, SETTINGS[0]);
    expect(byKey(result)).toEqual(byKey(await artifact.estimates.run({ data })));
  });

  it("but not one list that is larger than the limit", async () => {
    const data = await duck.fill(300_000, "0");
    await expect(artifact.oneList.run({ data }, SETTINGS[0])).rejects.toMatchObject({ code: "FUSEQ_MEMORY" });
  });
});

describe("states that cross between tasks", () => {
  const SKEWED = "IF(i % 4 < 3, 0, hash(i) % 3000 * 2 + 2)";

  it.each(["grouped", "whole"])("spill on both sides in %s", async (name) => {
    const data = await duck.fill(90_000, SKEWED);
    const sql = name === "whole" ? sqlOf(EVERYTHING) : `FROM (${sqlOf(EVERYTHING, "name")}) WHERE c0 % 41 = 0`;
    const spills = new Set();
    async function run(task, blobs) {
      // A task that spills shows it by failing where it has no folder.
      vi.stubEnv("FUSEQ_SPILL_DIRECTORY", join(out, "missing"));
      const attempt = await stages.runTask(task, blobs).catch((error) => error);
      vi.unstubAllEnvs();
      if (attempt.report) return attempt;
      expect(attempt.code).toBe("FUSEQ_SPILL");
      spills.add(task.feeds[0].kind);
      return stages.runTask(task, blobs);
    }
    const result = await runByHand(stages, name, { data }, { parts: 2, bytes: 200_000, memoryLimit: 12 * MiB, run });
    expectClose(inOrder(rowsOf(tableFromIPC(result))), inOrder(await duck.ask(sql)), name);
    expect([...spills]).toEqual(["table", "states"]);
  });

  it("are the same bytes in another process", async () => {
    const worker = await startWorker(out);
    async function run(task, blobs) {
      const done = await stages.runTask(task, blobs);
      expect((await worker.run(task, blobs).done).report.blobs).toEqual(done.report.blobs);
      return done;
    }
    try {
      const data = await duck.fill(20_000, SKEWED);
      await runByHand(stages, "grouped", { data }, { parts: 2, bytes: 200_000, memoryLimit: 5 * MiB, run });
    } finally {
      await worker.stop();
    }
  });

  it("are refused if their lengths are wrong, and never crash", async () => {
    let refusals = 0;
    async function run(task, [blob, ...rest]) {
      if (task.feeds[0].kind === "states") {
        const states = tableFromIPC(blob).getChildAt(1).data[0];
        const start = Buffer.from(blob).indexOf(states.values.subarray(0, 300));
        const feeds = [{ ...task.feeds[0], blobs: [{ blob: 0 }] }];
        const addon = loadAddon(out);
        const { checksum, label } = inspectBlob(addon, blob, "states");
        for (let at = start; at < start + states.valueOffsets[1]; at += 3) {
          const damaged = Buffer.from(blob);
          damaged[at] ^= 0x41;
          damaged.write("0".repeat(checksum.length), damaged.indexOf(checksum));
          seal(addon, damaged, label);
          await stages.runTask({ ...task, feeds }, [damaged]).catch(({ message }) => {
            refusals += message.includes("a partial state is damaged");
          });
        }
      }
      return stages.runTask(task, [blob, ...rest]);
    }
    await runByHand(stages, "grouped", { data: await duck.fill(4, "2") }, { parts: 1, run });
    expect(refusals).toBeGreaterThan(20);
  });
});

it("frees the strings that folds have dropped, with no disk", async () => {
  const rows = 100_000;
  const data = makeTable({ id: Int32Array.from({ length: rows }, (_, id) => id) });
  const options = { threads: 2, memoryLimit: 8 * MiB, spillLimit: 0 };
  const latest = (id) => ({ s: String(id).padStart(200, "0"), last: `id ${id}` });
  expect(await artifact.latest.rows({ data }, options)).toEqual([latest(rows - 1)]);
  expect(await artifact.latestOfEach.rows({ data }, options)).toEqual(
    Array.from({ length: 20 }, (_, key) => ({ key, ...latest(rows - 20 + key) })),
  );
});
