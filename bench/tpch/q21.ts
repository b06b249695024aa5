import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The suppliers who kept orders waiting. */
export function q21(params = { nation: "SAUDI ARABIA" }): Workload {
  return question(21, params, {
    tables: ["supplier", "lineitem", "orders", "nation"],
    sortedBy: ["numwait", "s_name"],
    // A semi join in Polars takes no condition, so each late line is paired with the other lines of its order.
    polars(pl, table) {
      const isLate = pl.col("l_receiptdate").gt(pl.col("l_commitdate"));
      const suppliers = table("supplier").join(
        table("nation").filter(pl.col("n_name").eq(pl.lit(params.nation))),
        on("s_nationkey", "n_nationkey"),
      );
      const others = table("lineitem").select("l_orderkey", pl.col("l_suppkey").alias("other"), isLate.alias("late"));
      return table("lineitem")
        .filter(isLate)
        .join(suppliers, on("l_suppkey", "s_suppkey"))
        .join(table("orders").filter(pl.col("o_orderstatus").eq(pl.lit("F"))), on("l_orderkey", "o_orderkey"))
        .join(others, { on: "l_orderkey" })
        .filter(pl.col("other").neq(pl.col("l_suppkey")))
        .groupBy(["l_orderkey", "l_linenumber", "s_name"])
        .agg(pl.col("late").any())
        .filter(pl.col("late").not())
        .groupBy("s_name")
        .agg(pl.len().alias("numwait"))
        .sort(["numwait", "s_name"], [true, false])
        .limit(100);
    },
  });
}
