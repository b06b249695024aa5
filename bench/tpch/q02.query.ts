import { desc, query, t } from "fuseq";
import { nation, part, partsupp, region, supplier } from "./tables.js";

export const q2 = query({ size: t.i32, type: t.string, region: t.string }, (p) => {
  const cheapest = partsupp
    .join(supplier, { leftOn: "ps_suppkey", rightOn: "s_suppkey" })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .join(region, { leftOn: "n_regionkey", rightOn: "r_regionkey" })
    .filter((r) => r.r_name === p.region)
    .groupBy("ps_partkey")
    .agg((g) => ({ min_cost: g.min((r) => r.ps_supplycost) }));
  return part
    .join(partsupp, { leftOn: "p_partkey", rightOn: "ps_partkey" })
    .join(supplier, { leftOn: "ps_suppkey", rightOn: "s_suppkey" })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .join(region, { leftOn: "n_regionkey", rightOn: "r_regionkey" })
    .join(cheapest, { on: "ps_partkey" })
    .filter(
      (r) =>
        r.p_size === p.size && r.p_type.endsWith(p.type) && r.r_name === p.region && r.ps_supplycost === r.min_cost,
    )
    .select("s_acctbal", "s_name", "n_name", "p_partkey", "p_mfgr", "s_address", "s_phone", "s_comment")
    .sort(desc("s_acctbal"), "n_name", "s_name", "p_partkey")
    .limit(100);
});
