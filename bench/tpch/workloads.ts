import type { Workload } from "../workload.js";
import { tpchHead } from "./dataset.js";
import { q1 } from "./q01.js";
import { q6 } from "./q06.js";

export const TPCH_WORKLOADS: readonly Workload[] = [
  { ...q1(), targets: { "faster peer": 5, "one thread": 1.6 } },
  { ...q6(), targets: { "faster peer": 4 } },
  { ...q1(), name: "small-q1", dataset: tpchHead, targets: { DuckDB: 10 } },
];
