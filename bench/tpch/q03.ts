import { dateLiteral } from "../engines/polars-literals.js";
import type { Workload } from "../workload.js";
import { discountedPrice, on, question } from "./question.js";

/** The shipping priority. */
export function q3(params = { segment: "BUILDING", date: "1995-03-15" }): Workload {
  return question(3, params, {
    tables: ["customer", "orders", "lineitem"],
    sortedBy: ["revenue", "o_orderdate"],
    polars: (pl, table) =>
      table("customer")
        .filter(pl.col("c_mktsegment").eq(pl.lit(params.segment)))
        .join(table("orders"), on("c_custkey", "o_custkey"))
        .join(table("lineitem"), on("o_orderkey", "l_orderkey"))
        .filter(pl.col("o_orderdate").lt(dateLiteral(pl, params.date)))
        .filter(pl.col("l_shipdate").gt(dateLiteral(pl, params.date)))
        .groupBy(["o_orderkey", "o_orderdate", "o_shippriority"])
        .agg(discountedPrice(pl).sum().alias("revenue"))
        .select(pl.col("o_orderkey").alias("l_orderkey"), "revenue", "o_orderdate", "o_shippriority")
        .sort(["revenue", "o_orderdate"], [true, false])
        .limit(10),
  });
}
