import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The suppliers who kept orders waiting. */
export function q21(params = { nation: "SAUDI ARABIA" }): Workload {
  return question(21, params, {
    tables: ["supplier", "lineitem", "orders", "nation"],
    sortedBy: ["numwait", "s_name"],
    sql: `
      SELECT s_name, count(*) AS numwait
      FROM supplier, lineitem l1, orders, nation
      WHERE s_suppkey = l1.l_suppkey AND o_orderkey = l1.l_orderkey AND o_orderstatus = 'F'
        AND l1.l_receiptdate > l1.l_commitdate
        AND EXISTS (SELECT * FROM lineitem l2 WHERE l2.l_orderkey = l1.l_orderkey AND l2.l_suppkey <> l1.l_suppkey)
        AND NOT EXISTS (
          SELECT * FROM lineitem l3
          WHERE l3.l_orderkey = l1.l_orderkey AND l3.l_suppkey <> l1.l_suppkey AND l3.l_receiptdate > l3.l_commitdate)
        AND s_nationkey = n_nationkey AND n_name = '${params.nation}'
      GROUP BY s_name
      ORDER BY numwait DESC, s_name
      LIMIT 100`,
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
