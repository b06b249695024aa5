import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The customers with large orders. */
export function q18(params = { quantity: 300 }): Workload {
  return question(18, params, {
    tables: ["customer", "orders", "lineitem"],
    sortedBy: ["o_totalprice", "o_orderdate"],
    polars(pl, table) {
      const large = table("lineitem")
        .groupBy("l_orderkey")
        .agg(pl.col("l_quantity").sum())
        .filter(pl.col("l_quantity").gt(params.quantity));
      return table("orders")
        .join(large, { ...on("o_orderkey", "l_orderkey"), how: "semi" })
        .join(table("lineitem"), on("o_orderkey", "l_orderkey"))
        .join(table("customer"), on("o_custkey", "c_custkey"))
        .rename({ o_custkey: "c_custkey" })
        .groupBy(["c_name", "c_custkey", "o_orderkey", "o_orderdate", "o_totalprice"])
        .agg(pl.col("l_quantity").sum().alias("sum_quantity"))
        .sort(["o_totalprice", "o_orderdate"], [true, false])
        .limit(100);
    },
  });
}
