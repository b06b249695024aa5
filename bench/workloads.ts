import { OPERATOR_WORKLOADS } from "./operators/workloads.js";
import { TPCH_WORKLOADS } from "./tpch/workloads.js";
import type { Workload } from "./workload.js";

export const WORKLOADS: readonly Workload[] = [...TPCH_WORKLOADS, ...OPERATOR_WORKLOADS];

/** Builds one query from nothing. It is timed apart from the workloads. */
export const COLD_BUILD = { name: "cold-build", file: "tpch/q01.query.ts", targetSeconds: 5 };
