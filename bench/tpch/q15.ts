import type { Workload } from "../workload.js";
import { discountedPrice, during, duringSql, on, question } from "./question.js";

/** The top supplier. */
export function q15(params = { from: "1996-01-01", until: "1996-04-01" }): Workload {
  return question(15, params, {
    tables: ["supplier", "lineitem"],
    sortedBy: ["s_suppkey"],
    sql: `
      WITH revenue AS MATERIALIZED (
        SELECT l_suppkey AS supplier_no, sum(l_extendedprice * (1 - l_discount)) AS total_revenue
        FROM lineitem
        WHERE ${duringSql("l_shipdate", params)}
        GROUP BY l_suppkey)
      SELECT s_suppkey, s_name, s_address, s_phone, total_revenue
      FROM supplier, revenue
      WHERE s_suppkey = supplier_no AND total_revenue = (SELECT max(total_revenue) FROM revenue)
      ORDER BY s_suppkey`,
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
