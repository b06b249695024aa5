import type { Workload } from "../workload.js";
import { during, on, question } from "./question.js";

/** The order priority check. */
export function q4(params = { from: "1993-07-01", until: "1993-10-01" }): Workload {
  return question(4, params, {
    tables: ["orders", "lineitem"],
    sortedBy: ["o_orderpriority"],
    // A semi join would build its table from the line items.
    polars: (pl, table) =>
      table("lineitem")
        .filter(pl.col("l_commitdate").lt(pl.col("l_receiptdate")))
        .join(table("orders").filter(during(pl, "o_orderdate", params)), on("l_orderkey", "o_orderkey"))
        .unique(["o_orderpriority", "l_orderkey"], "any")
        .groupBy("o_orderpriority")
        .agg(pl.len().alias("order_count"))
        .sort("o_orderpriority"),
  });
}
