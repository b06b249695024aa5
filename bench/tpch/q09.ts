import type { Workload } from "../workload.js";
import { discountedPrice, on, question } from "./question.js";

/** The profit on a line of parts. */
export function q9(params = { color: "green" }): Workload {
  return question(9, params, {
    tables: ["part", "supplier", "lineitem", "partsupp", "orders", "nation"],
    sortedBy: ["nation", "o_year"],
    polars: (pl, table) =>
      table("part")
        .filter(pl.col("p_name").str.contains(params.color, true))
        .join(table("partsupp"), on("p_partkey", "ps_partkey"))
        .join(table("supplier"), on("ps_suppkey", "s_suppkey"))
        .join(table("nation"), on("s_nationkey", "n_nationkey"))
        .join(table("lineitem"), { leftOn: ["p_partkey", "ps_suppkey"], rightOn: ["l_partkey", "l_suppkey"] })
        .join(table("orders"), on("l_orderkey", "o_orderkey"))
        .select(
          pl.col("n_name").alias("nation"),
          pl.col("o_orderdate").dt.year().alias("o_year"),
          discountedPrice(pl)
            .sub(pl.col("ps_supplycost").mul(pl.col("l_quantity")))
            .alias("amount"),
        )
        .groupBy(["nation", "o_year"])
        .agg(pl.col("amount").sum().alias("sum_profit"))
        .sort(["nation", "o_year"], [false, true]),
  });
}
