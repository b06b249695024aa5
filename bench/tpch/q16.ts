import type { Workload } from "../workload.js";
import { isOneOf, numbered, on, question } from "./question.js";

/** The suppliers of kinds of parts. */
export function q16({
  brand = "Brand#45",
  type = "MEDIUM POLISHED",
  sizes = [49, 14, 23, 45, 19, 3, 36, 9],
} = {}): Workload {
  const params = { brand, type, ...numbered("size", sizes) };
  return question(16, params, {
    tables: ["partsupp", "part", "supplier"],
    sortedBy: ["supplier_cnt", "p_brand", "p_type", "p_size"],
    polars(pl, table) {
      const complainedOf = table("supplier").filter(pl.col("s_comment").str.contains("Customer.*Complaints"));
      return table("part")
        .filter(pl.col("p_brand").neq(pl.lit(brand)))
        .filter(pl.col("p_type").cast(pl.String).str.startsWith(pl.lit(type)).not())
        .filter(isOneOf(pl, "p_size", sizes))
        .join(table("partsupp"), on("p_partkey", "ps_partkey"))
        .join(complainedOf, { ...on("ps_suppkey", "s_suppkey"), how: "anti" })
        .groupBy(["p_brand", "p_type", "p_size"])
        .agg(pl.col("ps_suppkey").nUnique().alias("supplier_cnt"))
        .sort(["supplier_cnt", "p_brand", "p_type", "p_size"], [true, false, false, false]);
    },
  });
}
