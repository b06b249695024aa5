import { desc, query, t, table } from "fuseq";

const orders = table("orders", {
  customer: t.string,
  placed: t.date,
  amount: t.f64,
  coupon: t.string.nullable(),
});

function fee(amount: number): number {
  if (amount > 500) return 0;
  return Math.max(2.5, amount * 0.02);
}

export const topCustomers = query({ since: t.date }, (p) =>
  orders
    .filter((o) => o.placed >= p.since && !o.coupon?.startsWith("TEST"))
    .withColumns((o) => ({ net: o.amount - fee(o.amount) }))
    .groupBy("customer")
    .agg((g) => ({ revenue: g.sum((o) => o.net), orders: g.count() }))
    .sort(desc("revenue"))
    .limit(10),
);
