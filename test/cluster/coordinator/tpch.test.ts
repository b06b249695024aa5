import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { queryFilesOf } from "../../../bench/engines/fuseq.js";
import { findDifference } from "../../../bench/harness/compare.js";
import { tpch } from "../../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../../bench/tpch/generator/index.js";
import { duckDbWith, SMALL_WORKLOADS } from "../../bench/tpch-data.js";
import { buildPlans, loadArtifact, planFiles, scratchFolder } from "../../support/compile.js";
import { instructionSets, isThorough } from "../../support/settings.js";
import { localCluster } from "./engine.js";

const plans = await planFiles(queryFilesOf(SMALL_WORKLOADS));
const out = await buildPlans(plans, { instructionSets: instructionSets.slice(-1) });
const artifact = await loadArtifact(out);

const RUNS = [
  { from: "files", tuning: { partitionBytes: 2 ** 19, treeBytes: 2 ** 14, broadcastBytes: 2 ** 16 } },
  { from: "memory", tuning: { partitionBytes: 2 ** 22, treeBytes: 0, broadcastBytes: 0 } },
  { from: "files", tuning: { partitionBytes: 2 ** 17, treeBytes: 0, broadcastBytes: 0, mostPartitions: 5 } },
  { from: "memory", tuning: { partitionBytes: 2 ** 20, fanIn: 2 } },
  { from: "files", tuning: {} },
];

describe("TPC-H through the coordinator", () => {
  const forms = { files: {} };
  beforeAll(async () => {
    forms.memory = await tpch.load(TPCH_TABLES, { scale: 0.02, strings: "utf8" });
    const connection = await duckDbWith(forms.memory);
    const folder = scratchFolder();
    for (const name of TPCH_TABLES) {
      forms.files[name] = join(folder, `${name}.parquet`);
      await connection.run(`COPY ${name} TO '${forms.files[name]}' (ROW_GROUP_SIZE 2048)`);
    }
    connection.closeSync();
  });

  async function profileOf({ fuseq: { query, params }, tables }, { from, tuning }) {
    const inputs = Object.fromEntries(tables.map((name) => [name, forms[from][name]]));
    const cluster = await localCluster(out);
    const profiled = await artifact[query].profile(inputs, { params, tuning, cluster: cluster.option });
    expect(cluster.leftOver, "the blobs that were held to the end").toBe(0);
    return { ...profiled, expected: await artifact[query].run(inputs, { params }) };
  }

  it.each(SMALL_WORKLOADS)("$name equals the result on one machine", async (workload) => {
    for (const run of isThorough ? RUNS : RUNS.slice(0, 2)) {
      const { result, expected } = await profileOf(workload, run);
      expect(expected.getChildAt(0).get(0) ?? null, "the first value").not.toBeNull();
      expect(findDifference(expected, result, workload.sortedBy), JSON.stringify(run)).toBeUndefined();
    }
  });

  it("joins orders to their items where they lie, in Q12", async () => {
    const { cluster } = (await profileOf(SMALL_WORKLOADS[11], RUNS[0])).profile;
    expect(cluster.exchanges.map(({ kind, choice }) => `${kind} ${choice}`)).toEqual([
      "join chunkwise",
      "group tree",
      "sort single",
    ]);
    expect(cluster.exchanges[0].bytes).toBe(0);
  });
});
