import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The minimum cost supplier. */
export function q2(params = { size: 15, type: "BRASS", region: "EUROPE" }): Workload {
  return question(2, params, {
    tables: ["part", "supplier", "partsupp", "nation", "region"],
    sortedBy: ["s_acctbal", "n_name", "s_name", "p_partkey"],
    polars: (pl, table) =>
      table("part")
        .filter(
          pl
            .col("p_size")
            .eq(params.size)
            .and(pl.col("p_type").cast(pl.String).str.endsWith(pl.lit(params.type))),
        )
        .join(table("partsupp"), on("p_partkey", "ps_partkey"))
        .join(table("supplier"), on("ps_suppkey", "s_suppkey"))
        .join(table("nation"), on("s_nationkey", "n_nationkey"))
        .join(table("region").filter(pl.col("r_name").eq(pl.lit(params.region))), on("n_regionkey", "r_regionkey"))
        .filter(pl.col("ps_supplycost").eq(pl.col("ps_supplycost").min().over("p_partkey")))
        .select("s_acctbal", "s_name", "n_name", "p_partkey", "p_mfgr", "s_address", "s_phone", "s_comment")
        .sort(["s_acctbal", "n_name", "s_name", "p_partkey"], [true, false, false, false])
        .limit(100),
  });
}
