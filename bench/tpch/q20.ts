import type { Workload } from "../workload.js";
import { during, on, question } from "./question.js";

/** The suppliers with parts to promote. */
export function q20(params = { color: "forest", from: "1994-01-01", until: "1995-01-01", nation: "CANADA" }): Workload {
  return question(20, params, {
    tables: ["supplier", "nation", "partsupp", "part", "lineitem"],
    sortedBy: ["s_name"],
    polars(pl, table) {
      const colored = table("part").filter(pl.col("p_name").str.startsWith(pl.lit(params.color)));
      const excess = table("lineitem")
        .filter(during(pl, "l_shipdate", params))
        .join(colored, { ...on("l_partkey", "p_partkey"), how: "semi" })
        .groupBy(["l_partkey", "l_suppkey"])
        .agg(pl.col("l_quantity").sum())
        .join(table("partsupp"), { leftOn: ["l_partkey", "l_suppkey"], rightOn: ["ps_partkey", "ps_suppkey"] })
        .filter(pl.col("ps_availqty").gt(pl.col("l_quantity").mul(0.5)));
      return table("supplier")
        .join(table("nation").filter(pl.col("n_name").eq(pl.lit(params.nation))), on("s_nationkey", "n_nationkey"))
        .join(excess, { ...on("s_suppkey", "l_suppkey"), how: "semi" })
        .select("s_name", "s_address")
        .sort("s_name");
    },
  });
}
