import { desc, query, t } from "fuseq";
import { hasInOrder } from "./like.js";
import { part, partsupp, supplier } from "./tables.js";

const sizes = {
  size1: t.i32,
  size2: t.i32,
  size3: t.i32,
  size4: t.i32,
  size5: t.i32,
  size6: t.i32,
  size7: t.i32,
  size8: t.i32,
};
const complainedOf = supplier.filter((s) => hasInOrder(s.s_comment, "Customer", "Complaints"));

export const q16 = query({ brand: t.string, type: t.string, ...sizes }, (p) =>
  partsupp
    .join(part, { leftOn: "ps_partkey", rightOn: "p_partkey" })
    .join(complainedOf, { leftOn: "ps_suppkey", rightOn: "s_suppkey", how: "anti" })
    .filter(
      (r) =>
        r.p_brand !== p.brand &&
        !r.p_type.startsWith(p.type) &&
        [p.size1, p.size2, p.size3, p.size4, p.size5, p.size6, p.size7, p.size8].includes(r.p_size),
    )
    .groupBy("p_brand", "p_type", "p_size")
    .agg((g) => ({ supplier_cnt: g.countDistinct((r) => r.ps_suppkey) }))
    .sort(desc("supplier_cnt"), "p_brand", "p_type", "p_size"),
);
