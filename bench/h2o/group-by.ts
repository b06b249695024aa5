import type pl from "nodejs-polars";
import type { Workload } from "../workload.js";
import { h2oGroupBy } from "./datasets.js";

function question(number: number, sql: string, polars: Workload["polars"]): Workload {
  const fuseq = { file: "h2o/group-by.query.ts", query: `groupBy${number}` };
  return { name: `h2o-group-by-${number}`, dataset: h2oGroupBy, tables: ["facts"], fuseq, sql, polars };
}

function summary(number: number, keys: string[], sql: string, measures: (polars: typeof pl) => pl.Expr[]): Workload {
  return question(number, `SELECT ${keys.join(", ")}, ${sql} FROM facts GROUP BY ${keys.join(", ")}`, (pl, table) =>
    table("facts")
      .groupBy(keys)
      .agg(...measures(pl)),
  );
}

export const GROUP_BY_WORKLOADS: readonly Workload[] = [
  summary(1, ["id1"], "sum(v1) AS v1", (pl) => [pl.col("v1").sum()]),
  summary(2, ["id1", "id2"], "sum(v1) AS v1", (pl) => [pl.col("v1").sum()]),
  summary(3, ["id3"], "sum(v1) AS v1, avg(v3) AS v3", (pl) => [pl.col("v1").sum(), pl.col("v3").mean()]),
  summary(4, ["id4"], "avg(v1) AS v1, avg(v2) AS v2, avg(v3) AS v3", (pl) => [pl.cols("v1", "v2", "v3").mean()]),
  summary(5, ["id6"], "sum(v1) AS v1, sum(v2) AS v2, sum(v3) AS v3", (pl) => [pl.cols("v1", "v2", "v3").sum()]),
  summary(6, ["id4", "id5"], "median(v3) AS median_v3, stddev(v3) AS sd_v3", (pl) => [
    pl.col("v3").median().alias("median_v3"),
    pl.col("v3").std().alias("sd_v3"),
  ]),
  summary(7, ["id3"], "max(v1) - min(v2) AS range_v1_v2", (pl) => [
    pl.col("v1").max().sub(pl.col("v2").min()).alias("range_v1_v2"),
  ]),
  // The Node client of Polars has no top-k expression.
  question(8, "SELECT id6, unnest(max(v3, 2)) AS v3 FROM facts GROUP BY id6", (pl, table) =>
    table("facts")
      .groupBy("id6")
      .agg(pl.col("v3").sort({ descending: true }).head(2))
      .explode("v3"),
  ),
  summary(9, ["id2", "id4"], "pow(corr(v1, v2), 2) AS r2", (pl) => [pl.pearsonCorr("v1", "v2").pow(2).alias("r2")]),
  summary(10, ["id1", "id2", "id3", "id4", "id5", "id6"], "sum(v3) AS v3, count(*) AS count", (pl) => [
    pl.col("v3").sum(),
    pl.len().alias("count"),
  ]),
];
