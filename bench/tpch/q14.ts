import type { Workload } from "../workload.js";
import { discountedPrice, during, duringSql, on, question } from "./question.js";

/** The effect of a promotion. */
export function q14(params = { from: "1995-09-01", until: "1995-10-01" }): Workload {
  return question(14, params, {
    tables: ["lineitem", "part"],
    sql: `
      SELECT 100.00 * sum(CASE WHEN p_type LIKE 'PROMO%' THEN l_extendedprice * (1 - l_discount) ELSE 0 END)
        / sum(l_extendedprice * (1 - l_discount)) AS promo_revenue
      FROM lineitem, part
      WHERE l_partkey = p_partkey AND ${duringSql("l_shipdate", params)}`,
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
