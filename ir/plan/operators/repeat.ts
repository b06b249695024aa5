import type { Column, Expr } from "../../expr/node.js";
import { ensure } from "../../verify.js";
import type { Plan } from "../nodes.js";
import { printColumns } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

/** Gives each row `count` times, in order, with the columns `keep` and the `t.int` `index`, which counts its copies from 0. */
export interface Repeat {
  readonly kind: "repeat";
  readonly input: Plan;
  readonly keep: readonly Column[];
  /** An `int` of at most 2^53. Below 0 it counts as 0. */
  readonly count: Expr;
  readonly index: Column;
  /** Each `column` is the element of `list` at `index`. It must be nullable if there may be none. */
  readonly elements: readonly { readonly column: Column; readonly list: Column }[];
}

export const repeat: Operator<Repeat> = {
  ...UNARY,
  schema: ({ keep, index, elements }) => [...keep, index, ...elements.map(({ column }) => column)],
  exprs: ({ count }) => [count],
  uses: ({ keep, elements }) => [...keep, ...elements.map(({ list }) => list)],
  rewrite: (node, { column, expr }) => ({
    ...node,
    keep: node.keep.map(column),
    count: expr(node.count),
    index: column(node.index),
    elements: node.elements.map((each) => ({ column: column(each.column), list: column(each.list) })),
  }),
  prune: (node, isWanted) => ({
    ...node,
    keep: node.keep.filter(isWanted),
    elements: node.elements.filter(({ column }) => isWanted(column)),
  }),
  describe: ({ keep, count, index, elements }, printer, print) => [
    `repeat ${printColumns(printer, keep)} with ${printer.column(index)}`,
    `${print(count)} times`,
    ...elements.map(({ column, list }) => `${printer.typed(column)} = element of ${printer.column(list)}`),
  ],
  verify: ({ count }) => ensure(count.type === "int", "the count of a repeat is no integer"),
};
