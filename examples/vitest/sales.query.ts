import { query, t, table } from "fuseq";

const orders = table("orders", { id: t.i32, placed: t.date, amount: t.f64 });

export function fee(amount: number): number {
  return amount > 500 ? 0 : Math.max(2.5, amount * 0.02);
}

export const netOrders = query({ since: t.date }, (p) =>
  orders.filter((o) => o.placed >= p.since).select((o) => ({ id: o.id, net: o.amount - fee(o.amount) })),
);
