import { desc, query, t } from "fuseq";
import { lineitem } from "../tpch/tables.js";
import { commission } from "./commission.js";

export const totalCommission = query(() =>
  lineitem.agg((g) => ({ total: g.sum((l) => commission(l.l_extendedprice)) })),
);

export const totalsByOrder = query(() =>
  lineitem.groupBy("l_orderkey").agg((g) => ({ quantity: g.sum((l) => l.l_quantity), lines: g.count() })),
);

export const totalsByPart = query(() =>
  lineitem.groupBy("l_partkey").agg((g) => ({ quantity: g.sum((l) => l.l_quantity), lines: g.count() })),
);

export const mentions = query({ phrase: t.string }, (p) =>
  lineitem.filter((l) => l.l_comment.includes(p.phrase)).agg((g) => ({ lines: g.count() })),
);

export const bulkBargains = query({ quantity: t.f64, discount: t.f64 }, (p) =>
  lineitem
    .filter((l) => l.l_quantity >= p.quantity && l.l_discount >= p.discount)
    .select("l_orderkey", "l_linenumber", "l_extendedprice", "l_shipdate", "l_comment"),
);

const prices = lineitem.select("l_orderkey", "l_linenumber", "l_extendedprice");

export const dearestLines = query(() => prices.sort(desc("l_extendedprice"), "l_orderkey", "l_linenumber").limit(10));

export const linesByPrice = query(() => prices.sort("l_extendedprice"));

const amounts = lineitem.select("l_orderkey", "l_linenumber", "l_quantity", "l_extendedprice");

export const runningQuantity = query(() =>
  amounts.window({ frame: { rows: [-Infinity, 0] } }, (w) => ({ running: w.sum((l) => l.l_quantity) })),
);

export const rollingQuantity = query(() =>
  amounts.window({ orderBy: ["l_extendedprice", "l_orderkey", "l_linenumber"], frame: { rows: [-999, 0] } }, (w) => ({
    rolling: w.mean((l) => l.l_quantity),
  })),
);

export const medianPrice = query(() => lineitem.agg((g) => ({ median: g.median((l) => l.l_extendedprice) })));
