import type { Workload } from "../workload.js";
import { discountedPrice, during, on, question } from "./question.js";

/** The customers who returned the most. */
export function q10(params = { from: "1993-10-01", until: "1994-01-01" }): Workload {
  return question(10, params, {
    tables: ["customer", "orders", "lineitem", "nation"],
    sortedBy: ["revenue"],
    polars: (pl, table) =>
      table("customer")
        .join(table("orders").filter(during(pl, "o_orderdate", params)), on("c_custkey", "o_custkey"))
        .join(table("lineitem").filter(pl.col("l_returnflag").eq(pl.lit("R"))), on("o_orderkey", "l_orderkey"))
        .join(table("nation"), on("c_nationkey", "n_nationkey"))
        .groupBy(["c_custkey", "c_name", "c_acctbal", "c_phone", "n_name", "c_address", "c_comment"])
        .agg(discountedPrice(pl).sum().alias("revenue"))
        .select("c_custkey", "c_name", "revenue", "c_acctbal", "n_name", "c_address", "c_phone", "c_comment")
        .sort("revenue", true)
        .limit(20),
  });
}
