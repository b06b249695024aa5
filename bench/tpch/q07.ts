import type { Workload } from "../workload.js";
import { discountedPrice, during, isOneOf, on, question } from "./question.js";

/** The volume shipped between two nations. */
export function q7(params = { nation1: "FRANCE", nation2: "GERMANY" }): Workload {
  return question(7, params, {
    tables: ["supplier", "lineitem", "orders", "customer", "nation"],
    sortedBy: ["supp_nation", "cust_nation", "l_year"],
    polars(pl, table) {
      const nations = table("nation").filter(isOneOf(pl, "n_name", [params.nation1, params.nation2]));
      const suppliers = table("supplier").join(
        nations.rename({ n_name: "supp_nation" }),
        on("s_nationkey", "n_nationkey"),
      );
      const orders = table("customer")
        .join(nations.rename({ n_name: "cust_nation" }), on("c_nationkey", "n_nationkey"))
        .join(table("orders"), on("c_custkey", "o_custkey"));
      return table("lineitem")
        .filter(during(pl, "l_shipdate", { from: "1995-01-01", until: "1997-01-01" }))
        .join(suppliers, on("l_suppkey", "s_suppkey"))
        .join(orders, on("l_orderkey", "o_orderkey"))
        .filter(pl.col("supp_nation").neq(pl.col("cust_nation")))
        .withColumns(pl.col("l_shipdate").dt.year().alias("l_year"))
        .groupBy(["supp_nation", "cust_nation", "l_year"])
        .agg(discountedPrice(pl).sum().alias("revenue"))
        .sort(["supp_nation", "cust_nation", "l_year"]);
    },
  });
}
