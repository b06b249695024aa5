import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The revenue from small orders. */
export function q17(params = { brand: "Brand#23", container: "MED BOX" }): Workload {
  return question(17, params, {
    tables: ["lineitem", "part"],
    polars: (pl, table) =>
      table("part")
        .filter(
          pl
            .col("p_brand")
            .eq(pl.lit(params.brand))
            .and(pl.col("p_container").eq(pl.lit(params.container))),
        )
        .join(table("lineitem"), on("p_partkey", "l_partkey"))
        .filter(pl.col("l_quantity").lt(pl.col("l_quantity").mean().over("p_partkey").mul(0.2)))
        .select(pl.col("l_extendedprice").sum().div(7).alias("avg_yearly")),
  });
}
