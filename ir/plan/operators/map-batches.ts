import type { Column } from "../../expr/node.js";
import { printName } from "../../expr/print.js";
import type { Output, Plan } from "../nodes.js";
import { printColumns } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

/** Hands its input to a JavaScript function, and gives what that returns. Nothing is known of those rows but their types. */
export interface MapBatches {
  readonly kind: "mapBatches";
  readonly input: Plan;
  /** That of the function, which is supplied when the query runs. */
  readonly name: string;
  /** A function may keep state, so steps that were written apart are never alike. */
  readonly serial: number;
  readonly takes: readonly Output[];
  /** None is pruned, as the function's result is checked against them all. */
  readonly columns: readonly Column[];
}

export const mapBatches: Operator<MapBatches> = {
  ...UNARY,
  schema: ({ columns }) => columns,
  uses: ({ takes }) => takes.map(({ column }) => column),
  rewrite: (node, { column }) => ({
    ...node,
    takes: node.takes.map((each) => ({ ...each, column: column(each.column) })),
    columns: node.columns.map(column),
  }),
  describe: ({ name, columns }, printer) => [`mapBatches ${printName(name)} ${printColumns(printer, columns)}`],
};
