import type { Workload } from "../workload.js";
import { discountedPrice, during, on, question } from "./question.js";

/** The national market share. */
export function q8(params = { nation: "BRAZIL", region: "AMERICA", type: "ECONOMY ANODIZED STEEL" }): Workload {
  return question(8, params, {
    tables: ["part", "supplier", "lineitem", "orders", "customer", "nation", "region"],
    sortedBy: ["o_year"],
    polars(pl, table) {
      const volume = discountedPrice(pl);
      const own = pl
        .when(pl.col("n_name").eq(pl.lit(params.nation)))
        .then(volume)
        .otherwise(pl.lit(0));
      return table("part")
        .filter(pl.col("p_type").eq(pl.lit(params.type)))
        .join(table("lineitem"), on("p_partkey", "l_partkey"))
        .join(table("orders"), on("l_orderkey", "o_orderkey"))
        .filter(during(pl, "o_orderdate", { from: "1995-01-01", until: "1997-01-01" }))
        .join(table("customer"), on("o_custkey", "c_custkey"))
        .join(table("nation").select("n_nationkey", "n_regionkey"), on("c_nationkey", "n_nationkey"))
        .join(table("region").filter(pl.col("r_name").eq(pl.lit(params.region))), on("n_regionkey", "r_regionkey"))
        .join(table("supplier"), on("l_suppkey", "s_suppkey"))
        .join(table("nation").select("n_nationkey", "n_name"), on("s_nationkey", "n_nationkey"))
        .groupBy(pl.col("o_orderdate").dt.year().alias("o_year"))
        .agg(own.sum().div(volume.sum()).alias("mkt_share"))
        .sort("o_year");
    },
  });
}
