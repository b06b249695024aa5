import type { Workload } from "../workload.js";
import { discountedPrice, during, on, question } from "./question.js";

/** The effect of a promotion. */
export function q14(params = { from: "1995-09-01", until: "1995-10-01" }): Workload {
  return question(14, params, {
    tables: ["lineitem", "part"],
    polars(pl, table) {
      const revenue = discountedPrice(pl);
      const isPromoted = pl.col("p_type").cast(pl.String).str.startsWith(pl.lit("PROMO"));
      const promoted = pl.when(isPromoted).then(revenue).otherwise(pl.lit(0));
      return table("lineitem")
        .filter(during(pl, "l_shipdate", params))
        .join(table("part"), on("l_partkey", "p_partkey"))
        .select(promoted.sum().mul(100).div(revenue.sum()).alias("promo_revenue"));
    },
  });
}
