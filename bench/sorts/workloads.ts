import type { Workload } from "../workload.js";
import { entries } from "./dataset.js";

const sortBy = (name: string, query: string, keys: string[]): Workload => ({
  name,
  dataset: entries,
  tables: ["entries"],
  targets: { "faster peer": 1.5 },
  fuseq: { file: "sorts/sorts.query.ts", query },
  sortedBy: keys,
  sql: `FROM entries ORDER BY ${keys.join(", ")}`,
  polars: (_, table) => table("entries").sort(keys),
});

export const SORT_WORKLOADS: readonly Workload[] = [
  sortBy("sort-integer", "byInteger", ["amount"]),
  sortBy("sort-string-float", "byStringAndFloat", ["name", "score"]),
];
