import { bigSpenders } from "./gen/index.js";

const customers = [
  { id: 1, name: "Acme" },
  { id: 2, name: "Birch" },
  { id: 3, name: "Cobalt" },
];
const orders = [
  { customer: 1, placed: "2025-03-02", amount: 620 },
  { customer: 2, placed: "2025-04-11", amount: 200 },
  { customer: 1, placed: "2025-05-20", amount: 80 },
  { customer: 3, placed: "2025-06-01", amount: 900 },
  { customer: 2, placed: "2024-12-30", amount: 150 },
];

console.log(await bigSpenders.rows({ customers, orders }, { params: { since: "2025-01-01" } }));
