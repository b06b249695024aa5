import { query, t } from "fuseq";
import { lineitem, part } from "./tables.js";

const usual = lineitem.groupBy("l_partkey").agg((g) => ({ avg_quantity: g.mean((l) => l.l_quantity) }));

export const q17 = query({ brand: t.string, container: t.string }, (p) =>
  lineitem
    .join(part, { leftOn: "l_partkey", rightOn: "p_partkey" })
    .join(usual, { on: "l_partkey" })
    .filter((r) => r.p_brand === p.brand && r.p_container === p.container && r.l_quantity < 0.2 * r.avg_quantity)
    .agg((g) => ({ avg_yearly: g.sum((r) => r.l_extendedprice) / 7 })),
);
