import type { Workload } from "../workload.js";
import { discountedPrice, during, on, question } from "./question.js";

/** The top supplier. */
export function q15(params = { from: "1996-01-01", until: "1996-04-01" }): Workload {
  return question(15, params, {
    tables: ["supplier", "lineitem"],
    sortedBy: ["s_suppkey"],
    polars(pl, table) {
      const best = table("lineitem")
        .filter(during(pl, "l_shipdate", params))
        .groupBy("l_suppkey")
        .agg(discountedPrice(pl).sum().alias("total_revenue"))
        .filter(pl.col("total_revenue").eq(pl.col("total_revenue").max()));
      return table("supplier")
        .join(best, on("s_suppkey", "l_suppkey"))
        .select("s_suppkey", "s_name", "s_address", "s_phone", "total_revenue")
        .sort("s_suppkey");
    },
  });
}
