import { query } from "fuseq";
import { lineitem, orders } from "../tpch/tables.js";

export const sortedLines = query(() =>
  lineitem
    .select("l_extendedprice", "l_orderkey", "l_linenumber", "l_quantity")
    .sort("l_extendedprice", "l_orderkey", "l_linenumber")
    .withRowIndex()
    .agg((g) => ({ weighted: g.sum((l) => l.index * l.l_quantity) })),
);

export const partsOfOrders = query(() =>
  lineitem
    .groupBy("l_orderkey", "l_partkey")
    .agg((g) => ({ quantity: g.sum((l) => l.l_quantity) }))
    .agg((g) => ({ pairs: g.count(), most: g.max((r) => r.quantity) })),
);

export const commentsCompared = query(() =>
  lineitem
    .join(orders, { leftOn: "l_orderkey", rightOn: "o_orderkey" })
    .agg((g) => ({ earlier: g.sum((r) => (r.l_comment < r.o_comment ? 1 : 0)) })),
);

export const rankedLines = query(() =>
  lineitem
    .window({ partitionBy: "l_partkey", orderBy: "l_extendedprice" }, (w) => ({ rank: w.rank() }))
    .agg((g) => ({ weighted: g.sum((l) => l.rank * l.l_quantity) })),
);
