import type { Workload } from "../workload.js";
import { discountedPrice, during, isOneOf, on, question } from "./question.js";

/** The volume shipped between two nations. */
export function q7(params = { nation1: "FRANCE", nation2: "GERMANY" }): Workload {
  return question(7, params, {
    tables: ["supplier", "lineitem", "orders", "customer", "nation"],
    sortedBy: ["supp_nation", "cust_nation", "l_year"],
    sql: `
      SELECT supp_nation, cust_nation, l_year, sum(volume) AS revenue
      FROM (
        SELECT n1.n_name AS supp_nation, n2.n_name AS cust_nation, extract(year FROM l_shipdate) AS l_year,
          l_extendedprice * (1 - l_discount) AS volume
        FROM supplier, lineitem, orders, customer, nation n1, nation n2
        WHERE s_suppkey = l_suppkey AND o_orderkey = l_orderkey AND c_custkey = o_custkey
          AND s_nationkey = n1.n_nationkey AND c_nationkey = n2.n_nationkey
          AND ((n1.n_name = '${params.nation1}' AND n2.n_name = '${params.nation2}')
            OR (n1.n_name = '${params.nation2}' AND n2.n_name = '${params.nation1}'))
          AND l_shipdate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31') AS shipping
      GROUP BY supp_nation, cust_nation, l_year
      ORDER BY supp_nation, cust_nation, l_year`,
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
