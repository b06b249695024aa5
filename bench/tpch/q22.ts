import type { Workload } from "../workload.js";
import { isOneOf, numbered, on, question } from "./question.js";

/** The customers who have money and no orders. */
export function q22({ codes = ["13", "31", "23", "29", "30", "18", "17"] } = {}): Workload {
  const params = numbered("code", codes);
  return question(22, params, {
    tables: ["customer", "orders"],
    sortedBy: ["cntrycode"],
    polars(pl, table) {
      const balance = pl.col("c_acctbal");
      return table("customer")
        .withColumns(pl.col("c_phone").str.slice(0, 2).alias("cntrycode"))
        .filter(isOneOf(pl, "cntrycode", codes))
        .filter(balance.gt(balance.filter(balance.gt(0)).mean()))
        .join(table("orders"), { ...on("c_custkey", "o_custkey"), how: "anti" })
        .groupBy("cntrycode")
        .agg(pl.len().alias("numcust"), balance.sum().alias("totacctbal"))
        .sort("cntrycode");
    },
  });
}
