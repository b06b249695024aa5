import type { Limit, Sort } from "../nodes.js";
import { printCount, printLimit, printSortKey } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

export const sort: Operator<Sort> = {
  ...UNARY,
  storesInput: true,
  uses: ({ keys }) => keys.map(({ column }) => column),
  rewrite: (node, { column }) => ({ ...node, keys: node.keys.map((key) => ({ ...key, column: column(key.column) })) }),
  describe: ({ keys, limit }, printer) => [
    `sort [${keys.map((key) => printSortKey(printer, key)).join(", ")}]${printLimit(limit)}`,
  ],
};

export const limit: Operator<Limit> = {
  ...UNARY,
  storesInput: true,
  rewrite: (node) => node,
  describe: ({ count }) => [`limit ${printCount(count)}`],
};
