import { desc, query, t } from "fuseq";
import { nation, partsupp, supplier } from "./tables.js";

export const q11 = query({ nation: t.string, fraction: t.f64 }, (p) => {
  const stock = partsupp
    .join(supplier, { leftOn: "ps_suppkey", rightOn: "s_suppkey" })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .filter((r) => r.n_name === p.nation);
  return stock
    .groupBy("ps_partkey")
    .agg((g) => ({ value: g.sum((r) => r.ps_supplycost * r.ps_availqty) }))
    .withScalars(stock.agg((g) => ({ total: g.sum((r) => r.ps_supplycost * r.ps_availqty) })))
    .filter((r) => r.value > r.total * p.fraction)
    .select("ps_partkey", "value")
    .sort(desc("value"));
});
