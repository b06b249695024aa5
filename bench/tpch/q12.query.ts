import { query, t } from "fuseq";
import { lineitem, orders } from "./tables.js";

const isHigh = (priority: string): boolean => priority === "1-URGENT" || priority === "2-HIGH";

export const q12 = query({ mode1: t.string, mode2: t.string, from: t.date, until: t.date }, (p) =>
  orders
    .join(lineitem, { leftOn: "o_orderkey", rightOn: "l_orderkey" })
    .filter(
      (r) =>
        [p.mode1, p.mode2].includes(r.l_shipmode) &&
        r.l_commitdate < r.l_receiptdate &&
        r.l_shipdate < r.l_commitdate &&
        r.l_receiptdate >= p.from &&
        r.l_receiptdate < p.until,
    )
    .groupBy("l_shipmode")
    .agg((g) => ({
      high_line_count: g.sum((r) => (isHigh(r.o_orderpriority) ? 1 : 0)),
      low_line_count: g.sum((r) => (isHigh(r.o_orderpriority) ? 0 : 1)),
    }))
    .sort("l_shipmode"),
);
