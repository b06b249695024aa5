import { topCustomers } from "./gen/index.js";

const orders = [
  { customer: "Acme", placed: "2025-03-02", amount: 620, coupon: null },
  { customer: "Birch", placed: "2025-04-11", amount: 200, coupon: "SPRING" },
  { customer: "Acme", placed: "2025-05-20", amount: 80, coupon: null },
  { customer: "Cobalt", placed: "2025-06-01", amount: 900, coupon: "TEST-1" },
  { customer: "Birch", placed: "2024-12-30", amount: 150, coupon: null },
];

console.log(await topCustomers.rows({ orders }, { params: { since: "2025-01-01" } }));
