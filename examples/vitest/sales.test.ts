import { expect, it } from "vitest";
import { fee, netOrders } from "./sales.query";

const orders = [
  { id: 1, placed: "2024-12-30", amount: 150 },
  { id: 2, placed: "2025-03-02", amount: 620 },
  { id: 3, placed: "2025-04-11", amount: 200 },
];

it("takes the fee off recent orders", async () => {
  expect(await netOrders.rows({ orders }, { params: { since: "2025-01-01" } })).toEqual([
    { id: 2, net: 620 },
    { id: 3, net: 196 },
  ]);
});

it("has a least fee", () => {
  expect(fee(10)).toBe(2.5);
});
