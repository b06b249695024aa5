import { dateLiteral } from "../engines/polars-literals.js";
import type { Workload } from "../workload.js";
import { question } from "./question.js";

/** The forecast of revenue change. */
export function q6(
  params = { from: "1994-01-01", until: "1995-01-01", minDiscount: 0.05, maxDiscount: 0.07, quantity: 24 },
): Workload {
  return question(6, params, {
    tables: ["lineitem"],
    polars: (pl, table) =>
      table("lineitem")
        .filter(pl.col("l_shipdate").gtEq(dateLiteral(pl, params.from)))
        .filter(pl.col("l_shipdate").lt(dateLiteral(pl, params.until)))
        .filter(pl.col("l_discount").gtEq(params.minDiscount))
        .filter(pl.col("l_discount").ltEq(params.maxDiscount))
        .filter(pl.col("l_quantity").lt(params.quantity))
        .select(pl.col("l_extendedprice").mul(pl.col("l_discount")).sum().alias("revenue")),
  });
}
