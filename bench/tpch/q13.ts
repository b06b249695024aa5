import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The distribution of customers by their number of orders. */
export function q13(params = { word1: "special", word2: "requests" }): Workload {
  return question(13, params, {
    tables: ["customer", "orders"],
    sortedBy: ["custdist", "c_count"],
    polars(pl, table) {
      const orders = table("orders").filter(pl.col("o_comment").str.contains(`${params.word1}.*${params.word2}`).not());
      return table("customer")
        .join(orders, { ...on("c_custkey", "o_custkey"), how: "left" })
        .groupBy("c_custkey")
        .agg(pl.col("o_orderkey").count().alias("c_count"))
        .groupBy("c_count")
        .agg(pl.len().alias("custdist"))
        .sort(["custdist", "c_count"], [true, true]);
    },
  });
}
