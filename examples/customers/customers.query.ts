import { query, sql, t, table } from "fuseq";

const customers = table("customers", { id: t.i32, name: t.string });
const orders = table("orders", { customer: t.i32, placed: t.date, amount: t.f64 });

function fee(amount: number): number {
  return amount > 500 ? 0 : Math.max(2.5, amount * 0.02);
}

export const bigSpenders = query({ since: t.date }, (p) =>
  sql<{ name: string; net: number }>`
    SELECT name, sum(amount - ${fee}(amount)) AS net
    FROM ${customers} JOIN ${orders} ON id = customer
    WHERE placed >= ${p.since}
    GROUP BY name
    HAVING max(amount) > (SELECT median(amount) FROM ${orders})
    ORDER BY net DESC`.withColumns((r) => ({ initial: r.name.slice(0, 1) })),
);
