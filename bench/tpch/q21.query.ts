import { desc, query, t } from "fuseq";
import { lineitem, nation, orders, supplier } from "./tables.js";

export const q21 = query({ nation: t.string }, (p) =>
  supplier
    .join(lineitem, { leftOn: "s_suppkey", rightOn: "l_suppkey" })
    .join(orders, { leftOn: "l_orderkey", rightOn: "o_orderkey" })
    .join(nation, { leftOn: "s_nationkey", rightOn: "n_nationkey" })
    .join(lineitem, { on: "l_orderkey", how: "semi", where: (r, other) => other.l_suppkey !== r.l_suppkey })
    .join(lineitem, {
      on: "l_orderkey",
      how: "anti",
      where: (r, other) => other.l_suppkey !== r.l_suppkey && other.l_receiptdate > other.l_commitdate,
    })
    .filter((r) => r.o_orderstatus === "F" && r.l_receiptdate > r.l_commitdate && r.n_name === p.nation)
    .groupBy("s_name")
    .agg((g) => ({ numwait: g.count() }))
    .sort(desc("numwait"), "s_name")
    .limit(100),
);
