import { formatType } from "../../../runtime/contract/column-type.js";
import type { SourcePosition } from "../../../runtime/contract/manifest.js";
import type { Column } from "../../expr/node.js";
import { ensure } from "../../verify.js";
import { aggregateType } from "../aggregate-type.js";
import type { Plan } from "../nodes.js";
import { printColumns } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

export type AggregateName = "count" | "sum" | "mean" | "min" | "max";

/** `column` has the type that `aggregateType` gives. Only `count` may lack an argument. */
export interface Measure {
  readonly column: Column;
  readonly name: AggregateName;
  readonly argument?: Column | undefined;
  readonly position: SourcePosition;
}

/** Gives its keys, under the same identity, and its measures. With no key, it gives exactly one row. */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly measures: readonly Measure[];
}

export const aggregate: Operator<Aggregate> = {
  ...UNARY,
  schema: ({ keys, measures }) => [...keys, ...measures.map(({ column }) => column)],
  uses: ({ keys, measures }) => [...keys, ...measures.flatMap(({ argument }) => argument ?? [])],
  rewrite: (node, { column }) => ({
    ...node,
    keys: node.keys.map(column),
    measures: node.measures.map((each) => ({
      ...each,
      column: column(each.column),
      argument: each.argument && column(each.argument),
    })),
  }),
  prune: (node, isWanted) => ({ ...node, measures: node.measures.filter(({ column }) => isWanted(column)) }),
  describe: ({ keys, measures }, printer) => [
    `aggregate ${printColumns(printer, keys)}`,
    ...measures.map(
      ({ column, name, argument }) => `${printer.typed(column)} = ${name}(${argument ? printer.column(argument) : ""})`,
    ),
  ],
  verify({ keys, measures }) {
    for (const { column, name, argument } of measures) {
      const type = aggregateType(name, argument?.type, keys.length > 0);
      ensure(
        !!type && formatType(type) === formatType(column.type),
        `${name} does not give the type of ${column.name}`,
      );
    }
  },
};
