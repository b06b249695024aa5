import { rankedDuplicates } from "./gen/index.js";

const payments = [
  { id: 1, account: "A-17", invoice: 501, paid: "2025-05-02", amount: 120 },
  { id: 2, account: "B-03", invoice: 501, paid: "2025-05-02", amount: 75 },
  { id: 3, account: "A-17", invoice: 501, paid: "2025-05-09", amount: 120 },
  { id: 4, account: "A-17", invoice: 502, paid: "2025-05-11", amount: 40 },
  { id: 5, account: "A-17", invoice: 501, paid: "2025-05-09", amount: 125 },
  { id: 6, account: "B-03", invoice: 501, paid: "2025-05-02", amount: 75 },
];

for (const row of await rankedDuplicates.rows({ payments })) console.log(JSON.stringify(row));
