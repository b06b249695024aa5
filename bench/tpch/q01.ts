import { dateLiteral } from "../engines/polars-literals.js";
import type { Workload } from "../workload.js";
import { discountedPrice, question } from "./question.js";

/** The pricing summary report. */
export function q1(params = { shippedBy: "1998-09-02" }): Workload {
  return question(1, params, {
    tables: ["lineitem"],
    sortedBy: ["l_returnflag", "l_linestatus"],
    polars(pl, table) {
      const discounted = discountedPrice(pl);
      const charge = discounted.mul(pl.col("l_tax").add(1));
      return table("lineitem")
        .filter(pl.col("l_shipdate").ltEq(dateLiteral(pl, params.shippedBy)))
        .groupBy(["l_returnflag", "l_linestatus"])
        .agg(
          pl.col("l_quantity").sum().alias("sum_qty"),
          pl.col("l_extendedprice").sum().alias("sum_base_price"),
          discounted.sum().alias("sum_disc_price"),
          charge.sum().alias("sum_charge"),
          pl.col("l_quantity").mean().alias("avg_qty"),
          pl.col("l_extendedprice").mean().alias("avg_price"),
          pl.col("l_discount").mean().alias("avg_disc"),
          pl.len().alias("count_order"),
        )
        .sort(["l_returnflag", "l_linestatus"]);
    },
  });
}
