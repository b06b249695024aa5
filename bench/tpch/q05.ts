import type { Workload } from "../workload.js";
import { discountedPrice, during, on, question } from "./question.js";

/** The local supplier volume. */
export function q5(params = { region: "ASIA", from: "1994-01-01", until: "1995-01-01" }): Workload {
  return question(5, params, {
    tables: ["customer", "orders", "lineitem", "supplier", "nation", "region"],
    sortedBy: ["revenue"],
    polars: (pl, table) =>
      table("region")
        .filter(pl.col("r_name").eq(pl.lit(params.region)))
        .join(table("nation"), on("r_regionkey", "n_regionkey"))
        .join(table("customer"), on("n_nationkey", "c_nationkey"))
        .join(table("orders").filter(during(pl, "o_orderdate", params)), on("c_custkey", "o_custkey"))
        .join(table("lineitem"), on("o_orderkey", "l_orderkey"))
        .join(table("supplier"), { leftOn: ["l_suppkey", "n_nationkey"], rightOn: ["s_suppkey", "s_nationkey"] })
        .groupBy("n_name")
        .agg(discountedPrice(pl).sum().alias("revenue"))
        .sort("revenue", true),
  });
}
