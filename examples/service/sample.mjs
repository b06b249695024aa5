// Writes orders.parquet, so that the service has something to answer from.
import { findOrders } from "./gen/index.js";

const customers = ["Acme", "Birch", "Cobalt"];
const orders = Array.from({ length: 20_000 }, (_, id) => ({
  id,
  customer: customers[id % customers.length],
  placed: new Date(Date.UTC(2025, 0, 1 + (id % 365))),
  amount: (id * 37) % 1000,
}));

await findOrders.write("orders.parquet", { orders }, { params: { since: "2025-01-01", least: 0 } });
