import type { Workload } from "../workload.js";
import { on, question } from "./question.js";

/** The important stock. The specification divides `fraction` by the scale. */
export function q11(params = { nation: "GERMANY", fraction: 0.0001 }): Workload {
  const stock = `
    FROM partsupp, supplier, nation
    WHERE ps_suppkey = s_suppkey AND s_nationkey = n_nationkey AND n_name = '${params.nation}'`;
  return question(11, params, {
    tables: ["partsupp", "supplier", "nation"],
    sortedBy: ["value"],
    sql: `
      SELECT ps_partkey, sum(ps_supplycost * ps_availqty) AS value
      ${stock}
      GROUP BY ps_partkey
      HAVING sum(ps_supplycost * ps_availqty) > (SELECT sum(ps_supplycost * ps_availqty) * ${params.fraction} ${stock})
      ORDER BY value DESC`,
    polars(pl, table) {
      const suppliers = table("supplier").join(
        table("nation").filter(pl.col("n_name").eq(pl.lit(params.nation))),
        on("s_nationkey", "n_nationkey"),
      );
      return table("partsupp")
        .join(suppliers, on("ps_suppkey", "s_suppkey"))
        .groupBy("ps_partkey")
        .agg(pl.col("ps_supplycost").mul(pl.col("ps_availqty")).sum().alias("value"))
        .filter(pl.col("value").gt(pl.col("value").sum().mul(params.fraction)))
        .sort("value", true);
    },
  });
}
