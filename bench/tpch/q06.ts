import { dateLiteral } from "../engines/polars-literals.js";
import type { Workload } from "../workload.js";
import { tpch } from "./dataset.js";

/** The forecast of revenue change. The default parameters are the specification's validation values. */
export function q6(
  params = { from: "1994-01-01", until: "1995-01-01", minDiscount: 0.05, maxDiscount: 0.07, quantity: 24 },
): Workload {
  return {
    name: "tpch-q6",
    dataset: tpch,
    tables: ["lineitem"],
    fuseq: { file: "tpch/q06.query.ts", query: "q6", params },
    sql: `
      SELECT sum(l_extendedprice * l_discount) AS revenue
      FROM lineitem
      WHERE l_shipdate >= DATE '${params.from}' AND l_shipdate < DATE '${params.until}'
        AND l_discount BETWEEN ${params.minDiscount} AND ${params.maxDiscount}
        AND l_quantity < ${params.quantity}`,
    polars: (pl, table) =>
      table("lineitem")
        .filter(pl.col("l_shipdate").gtEq(dateLiteral(pl, params.from)))
        .filter(pl.col("l_shipdate").lt(dateLiteral(pl, params.until)))
        .filter(pl.col("l_discount").gtEq(params.minDiscount))
        .filter(pl.col("l_discount").ltEq(params.maxDiscount))
        .filter(pl.col("l_quantity").lt(params.quantity))
        .select(pl.col("l_extendedprice").mul(pl.col("l_discount")).sum().alias("revenue")),
  };
}
