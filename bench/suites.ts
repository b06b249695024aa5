import { FUNCTION_WORKLOADS } from "./functions/workloads.js";
import { GROUP_BY_WORKLOADS } from "./h2o/group-by.js";
import { JOIN_WORKLOADS } from "./h2o/join.js";
import { OPERATOR_WORKLOADS } from "./operators/workloads.js";
import { fromFiles, inSql, SMALL_Q1, TEXT_WORKLOADS, tpchWorkloads } from "./tpch/workloads.js";
import type { BuildJob, Suite } from "./workload.js";

export function suitesAt(scale: number): Suite[] {
  return [
    { name: "tpch", workloads: tpchWorkloads(scale), target: 2 },
    { name: "sql", workloads: tpchWorkloads(scale).map(inSql), twinTarget: 1.2 },
    { name: "parquet", workloads: tpchWorkloads(scale).map((each) => fromFiles(each, "parquet")), target: 1.3 },
    { name: "text", workloads: TEXT_WORKLOADS },
    { name: "h2o", workloads: [...GROUP_BY_WORKLOADS, ...JOIN_WORKLOADS], target: 1.5 },
    { name: "functions", workloads: FUNCTION_WORKLOADS, target: 2, loopTarget: 4 },
    { name: "operators", workloads: [...OPERATOR_WORKLOADS, SMALL_Q1] },
  ];
}

/** It needs a device, so it runs only when it is named. */
export function gpuSuiteAt(scale: number): Suite {
  const workloads = tpchWorkloads(scale).map((each) => ({ ...each, name: each.name.replace("tpch", "gpu") }));
  return { name: "gpu", workloads };
}

/** The suite that times the compiler, and needs no data. */
export const BUILD_SUITE = "build";

const TPCH_FILES = tpchWorkloads(1).map(({ fuseq }) => fuseq.file);

export const BUILD_JOBS: readonly BuildJob[] = [
  { name: "cold-build-q1", command: "build", files: ["tpch/q01.query.ts"], runs: 3, targetSeconds: 5 },
  { name: "cold-build-tpch", command: "build", files: TPCH_FILES, runs: 1, targetSeconds: 90 },
  { name: "check-wide-table", command: "check", files: ["operators/wide.query.ts"], runs: 3, targetSeconds: 3 },
];
