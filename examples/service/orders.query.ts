import { query, t, table } from "fuseq";

const orders = table("orders", { id: t.i32, customer: t.string, placed: t.date, amount: t.f64 });

export const findOrders = query({ since: t.date, least: t.f64, customer: t.string.nullable() }, (p) =>
  orders.filter(
    (o) => o.placed >= p.since && o.amount >= p.least && (p.customer === null || o.customer === p.customer),
  ),
);
