import { query, t, type RowOf } from "fuseq";
import { lineitem, part } from "./tables.js";

const sales = lineitem.join(part, { leftOn: "l_partkey", rightOn: "p_partkey" });

function isOffer(r: RowOf<typeof sales>, brand: string, containers: string[], quantity: number, size: number): boolean {
  return (
    r.p_brand === brand &&
    containers.includes(r.p_container) &&
    r.l_quantity >= quantity &&
    r.l_quantity <= quantity + 10 &&
    r.p_size >= 1 &&
    r.p_size <= size &&
    ["AIR", "AIR REG"].includes(r.l_shipmode) &&
    r.l_shipinstruct === "DELIVER IN PERSON"
  );
}

export const q19 = query(
  { brand1: t.string, brand2: t.string, brand3: t.string, quantity1: t.f64, quantity2: t.f64, quantity3: t.f64 },
  (p) =>
    sales
      .filter(
        (r) =>
          isOffer(r, p.brand1, ["SM CASE", "SM BOX", "SM PACK", "SM PKG"], p.quantity1, 5) ||
          isOffer(r, p.brand2, ["MED BAG", "MED BOX", "MED PKG", "MED PACK"], p.quantity2, 10) ||
          isOffer(r, p.brand3, ["LG CASE", "LG BOX", "LG PACK", "LG PKG"], p.quantity3, 15),
      )
      .agg((g) => ({ revenue: g.sum((r) => r.l_extendedprice * (1 - r.l_discount)) })),
);
