import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The important stock. The specification divides `fraction` by the scale. */
export function q11(params = { nation: "GERMANY", fraction: 0.0001 }): Workload {
  return question(11, params, {
    tables: ["partsupp", "supplier", "nation"],
    sortedBy: ["value"],
    polars(pl, table) {
      const suppliers = table("supplier").join(
        table("nation").filter(pl.col("n_name").eq(pl.lit(params.nation))),
        on("s_nationkey", "n_nationkey"),
      );
      return table("partsupp")
        .join(suppliers, on("ps_suppkey", "s_suppkey"))
        .groupBy("ps_partkey")
        .agg(pl.col("ps_supplycost").mul(pl.col("ps_availqty")).sum().alias("value"))
        .filter(pl.col("value").gt(pl.col("value").sum().mul(params.fraction)))
        .sort("value", true);
    },
  });
}
