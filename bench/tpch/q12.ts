import type { Workload } from "../workload.js";
import { during, isOneOf, on, question } from "./question.js";

/** The shipping modes and order priority. */
export function q12(params = { mode1: "MAIL", mode2: "SHIP", from: "1994-01-01", until: "1995-01-01" }): Workload {
  return question(12, params, {
    tables: ["orders", "lineitem"],
    sortedBy: ["l_shipmode"],
    polars(pl, table) {
      const isHigh = isOneOf(pl, "o_orderpriority", ["1-URGENT", "2-HIGH"]);
      return table("orders")
        .join(table("lineitem"), on("o_orderkey", "l_orderkey"))
        .filter(isOneOf(pl, "l_shipmode", [params.mode1, params.mode2]))
        .filter(pl.col("l_commitdate").lt(pl.col("l_receiptdate")))
        .filter(pl.col("l_shipdate").lt(pl.col("l_commitdate")))
        .filter(during(pl, "l_receiptdate", params))
        .groupBy("l_shipmode")
        .agg(isHigh.sum().alias("high_line_count"), isHigh.not().sum().alias("low_line_count"))
        .sort("l_shipmode");
    },
  });
}
