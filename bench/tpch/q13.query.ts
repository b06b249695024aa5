import { desc, query, t } from "fuseq";
import { hasInOrder } from "./like.js";
import { customer, orders } from "./tables.js";

export const q13 = query({ word1: t.string, word2: t.string }, (p) =>
  customer
    .join(orders, {
      leftOn: "c_custkey",
      rightOn: "o_custkey",
      how: "left",
      where: (_, o) => !hasInOrder(o.o_comment, p.word1, p.word2),
    })
    .groupBy("c_custkey")
    .agg((g) => ({ c_count: g.count((r) => r.o_orderkey) }))
    .groupBy("c_count")
    .agg((g) => ({ custdist: g.count() }))
    .sort(desc("custdist"), desc("c_count")),
);
