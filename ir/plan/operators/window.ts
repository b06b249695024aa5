import type { Column } from "../../expr/node.js";
import type { Plan, SortKey } from "../nodes.js";
import { printColumns, printSortKey } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

/** Adds columns that depend on the other rows of a partition. Rows keep their order. */
export interface Window {
  readonly kind: "window";
  readonly input: Plan;
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
}

export const window: Operator<Window> = {
  ...UNARY,
  storesInput: true,
  uses: ({ partitionBy, orderBy }) => [...partitionBy, ...orderBy.map(({ column }) => column)],
  rewrite: (node, { column }) => ({
    ...node,
    partitionBy: node.partitionBy.map(column),
    orderBy: node.orderBy.map((key) => ({ ...key, column: column(key.column) })),
  }),
  describe: ({ partitionBy, orderBy }, printer) => [
    `window ${printColumns(printer, partitionBy)} [${orderBy.map((key) => printSortKey(printer, key)).join(", ")}]`,
  ],
};
