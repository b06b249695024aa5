import { AsyncLocalStorage } from "node:async_hooks";
import type { RangeKind } from "./range-lists.js";

/** What gives `table` and `query` their effect. Arguments come from users, so it trusts none of them. */
export interface Planner {
  table(name: unknown, columns: unknown, hints: unknown): unknown;
  query(parameters: unknown, build: unknown): unknown;
  range(kind: RangeKind, args: readonly unknown[]): unknown;
  sql(text: unknown, values: readonly unknown[]): unknown;
}

const inertFrame: object = new Proxy(
  {},
  { get: (_, name) => (typeof name === "symbol" || name === "then" ? undefined : () => inertFrame) },
);

/** Lets a query file be imported without the compiler, such as to test its functions. */
const INERT: Planner = {
  table: () => inertFrame,
  range: () => inertFrame,
  sql: () => inertFrame,
  query: () => Object.freeze({}),
};

const active = new AsyncLocalStorage<Planner>();

export function currentPlanner(): Planner {
  return active.getStore() ?? INERT;
}

export function withPlanner<Result>(planner: Planner, run: () => Result): Result {
  return active.run(planner, run);
}
