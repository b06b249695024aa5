import { query, t } from "fuseq";
import { lineitem, nation, part, partsupp, supplier } from "./tables.js";

export const q20 = query({ color: t.string, from: t.date, until: t.date, nation: t.string }, (p) => {
  const colored = part.filter((r) => r.p_name.startsWith(p.color));
  const shipped = lineitem
    .filter((l) => l.l_shipdate >= p.from && l.l_shipdate < p.until)
    .groupBy("l_partkey", "l_suppkey")
    .agg((g) => ({ quantity: g.sum((l) => l.l_quantity) }));
  const excess = partsupp
    .join(colored, { leftOn: "ps_partkey", rightOn: "p_partkey", how: "semi" })
    .join(shipped, { leftOn: ["ps_partkey", "ps_suppkey"], rightOn: ["l_partkey", "l_suppkey"] })
    .filter((r) => r.ps_availqty > 0.5 * r.quantity);
  return supplier
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .join(excess, { leftOn: "s_suppkey", rightOn: "ps_suppkey", how: "semi" })
    .filter((r) => r.n_name === p.nation)
    .select("s_name", "s_address")
    .sort("s_name");
});
