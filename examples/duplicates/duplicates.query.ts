import { desc, query, t, table } from "fuseq";

const payments = table("payments", {
  id: t.int,
  account: t.string,
  invoice: t.int,
  paid: t.date,
  amount: t.f64,
});

/** The payments that share an account and an invoice, ranked by the latest date and then the greatest amount. */
export const rankedDuplicates = query(() =>
  payments
    .window({ partitionBy: ["account", "invoice"], orderBy: [desc("paid"), desc("amount")] }, (w) => ({
      copies: w.count(),
      rank: w.rank(),
    }))
    .filter((p) => p.copies > 1)
    .sort("account", "invoice", "rank")
    .select("account", "invoice", "id", "rank"),
);
