import { query, t } from "fuseq";
import { lineitem, orders } from "./tables.js";

const lateLines = lineitem.filter((l) => l.l_commitdate < l.l_receiptdate);

export const q4 = query({ from: t.date, until: t.date }, (p) =>
  orders
    .join(lateLines, { leftOn: "o_orderkey", rightOn: "l_orderkey", how: "semi" })
    .filter((o) => o.o_orderdate >= p.from && o.o_orderdate < p.until)
    .groupBy("o_orderpriority")
    .agg((g) => ({ order_count: g.count() }))
    .sort("o_orderpriority"),
);
