// TPC-H from Parquet on a local Dask cluster.
import type { Table } from "apache-arrow";
import { copyAs } from "../data/file-copies.js";
import { buildArtifact, type Inputs } from "../engines/fuseq.js";
import { findDifference } from "../harness/compare.js";
import type { Options } from "../harness/options.js";
import { type Failure, messageOf, progress, tableFilesOf } from "../harness/run.js";
import { median } from "../harness/timing.js";
import { tpchWorkloads } from "../tpch/workloads.js";
import type { Suite, Workload } from "../workload.js";
import { hasDask, LocalCluster, PYTHON } from "./local.js";
import { type Figures, project, type Projection, TUNING_FOR_MANY, WORKERS } from "./model.js";

export interface ClusterResult {
  readonly name: string;
  readonly localMs: number;
  readonly clusterMs: number;
  readonly figures: Figures;
  /** Of a run that chooses its exchanges as one on many workers would. */
  readonly forMany: Figures;
  readonly onPaper: Projection;
}

interface Query {
  run(inputs: Inputs, options: object): Promise<Table>;
  profile(inputs: Inputs, options: object): Promise<{ result: Table; profile: { cluster: Figures } }>;
}

/** It needs Dask, so it runs only when it is named. */
export function clusterSuiteAt(scale: number): Suite {
  const workloads = tpchWorkloads(scale).map((each) => ({ ...each, name: each.name.replace("tpch", "cluster") }));
  return { name: "cluster", workloads };
}

async function measure(
  { name, fuseq: { params }, tables, sortedBy }: Workload,
  query: Query,
  files: Inputs,
  cluster: object,
  { threads, rounds }: Options,
): Promise<ClusterResult> {
  const inputs = Object.fromEntries(tables.map((table) => [table, files[table]!]));
  const expected = await query.run(inputs, { params, threads });
  const checked = async (tuning?: object): Promise<Figures> => {
    const { result, profile } = await query.profile(inputs, { params, cluster, tuning });
    const difference = findDifference(expected, result, sortedBy);
    if (difference) throw new Error(`The cluster's answer differs from that of one machine: ${difference}.`);
    return profile.cluster;
  };
  const time = async (options: object): Promise<number> => {
    const samples = [];
    for (let round = 0; round < rounds; round++) {
      const start = performance.now();
      await query.run(inputs, { params, ...options });
      samples.push(performance.now() - start);
    }
    return median(samples);
  };
  const [figures, forMany] = [await checked(), await checked(TUNING_FOR_MANY)];
  const [localMs, clusterMs] = [await time({ threads }), await time({ cluster })];
  return { name, localMs, clusterMs, figures, forMany, onPaper: project(forMany) };
}

export async function runOnCluster(
  workloads: readonly Workload[],
  options: Options,
  failures: Failure[],
): Promise<ClusterResult[]> {
  if (!hasDask())
    throw new Error(`The cluster suite needs Dask in ${PYTHON}, or in the Python that FUSEQ_PYTHON names.`);
  progress("Building cluster");
  const stored = await tableFilesOf(workloads, options);
  const artifact = await buildArtifact({ name: "cluster", workloads }, options.stats ? stored : []);
  const files: Record<string, string> = {};
  for (const table of stored) files[table.name] = (await copyAs("parquet", table, options.threads)).path;
  const dask = new LocalCluster();
  try {
    const names = Array.from({ length: WORKERS }, (_, index) => `worker-${index}`);
    await dask.start(names, Math.ceil(options.threads / WORKERS));
    const cluster = { address: dask.address, python: PYTHON, node: process.execPath };
    const results = [];
    for (const workload of workloads) {
      progress(`Running ${workload.name}`);
      try {
        results.push(await measure(workload, artifact[workload.fuseq.query] as Query, files, cluster, options));
      } catch (error) {
        failures.push({ name: workload.name, error: messageOf(error) });
      }
    }
    return results;
  } finally {
    await dask.stop();
  }
}
