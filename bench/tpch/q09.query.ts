import { desc, query, t, year } from "fuseq";
import { lineitem, nation, orders, part, partsupp, supplier } from "./tables.js";

export const q9 = query({ color: t.string }, (p) =>
  part
    .join(lineitem, { leftOn: "p_partkey", rightOn: "l_partkey" })
    .join(supplier, { leftOn: "l_suppkey", rightOn: "s_suppkey" })
    .join(partsupp, { leftOn: ["l_suppkey", "l_partkey"], rightOn: ["ps_suppkey", "ps_partkey"] })
    .join(orders, { leftOn: "l_orderkey", rightOn: "o_orderkey" })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .filter((r) => r.p_name.includes(p.color))
    .select((r) => ({
      nation: r.n_name,
      o_year: year(r.o_orderdate),
      amount: r.l_extendedprice * (1 - r.l_discount) - r.ps_supplycost * r.l_quantity,
    }))
    .groupBy("nation", "o_year")
    .agg((g) => ({ sum_profit: g.sum((r) => r.amount) }))
    .sort("nation", desc("o_year")),
);
