import { scrambledSuiteAt } from "./forms/scrambled.js";
import { FORM_WORKLOADS } from "./forms/workloads.js";
import { FUNCTION_WORKLOADS } from "./functions/workloads.js";
import { GROUP_BY_WORKLOADS } from "./h2o/group-by.js";
import { JOIN_WORKLOADS } from "./h2o/join.js";
import { OPERATOR_WORKLOADS } from "./operators/workloads.js";
import { SORT_WORKLOADS } from "./sorts/workloads.js";
import { fromFiles, inSql, SMALL_Q1, TEXT_WORKLOADS, tpchWorkloads } from "./tpch/workloads.js";
import type { Suite } from "./workload.js";

export function suitesAt(scale: number): Suite[] {
  return [
    { name: "tpch", workloads: tpchWorkloads(scale), target: 3.5, leastTarget: 1.3 },
    { name: "sql", workloads: tpchWorkloads(scale).map(inSql), twinTarget: 1.2 },
    {
      name: "parquet",
      workloads: tpchWorkloads(scale).map((each) => fromFiles(each, "parquet")),
      target: 1.8,
      leastTarget: 1,
    },
    { name: "text", workloads: TEXT_WORKLOADS },
    { name: "h2o", workloads: [...GROUP_BY_WORKLOADS, ...JOIN_WORKLOADS], target: 2 },
    { name: "functions", workloads: FUNCTION_WORKLOADS, target: 2.5, loopTarget: 4 },
    { name: "operators", workloads: [...OPERATOR_WORKLOADS, SMALL_Q1] },
    { name: "sorts", workloads: SORT_WORKLOADS },
    scrambledSuiteAt(scale),
    { name: "forms", workloads: FORM_WORKLOADS, target: 1 },
  ];
}

/** It needs a device, so it runs only when it is named. */
export function gpuSuiteAt(scale: number): Suite {
  const workloads = tpchWorkloads(scale).map((each) => ({ ...each, name: each.name.replace("tpch", "gpu") }));
  return { name: "gpu", workloads };
}
