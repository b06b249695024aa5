import type { ColumnType } from "../../../runtime/contract/column-type.js";
import type { Column } from "../../expr/node.js";
import { isQuantity, typeOfCall } from "../aggregate-type.js";
import type { Count, Plan, SortKey } from "../nodes.js";
import { printColumns, printLimit, printSortKey } from "../parts.js";
import {
  inputsOfCall,
  neededCalls,
  printCall,
  rewriteCall,
  verifyCall,
  type AggregateName,
  type FunctionCall,
} from "./aggregate.js";
import { UNARY, type Operator } from "./operator.js";

/** Offsets from the current row, both included, in rows or in values of the order key. They may be infinite. */
export interface WindowFrame {
  readonly unit: "rows" | "range";
  readonly start: number;
  readonly end: number;
}

/**
 * - `rowNumber` and the ranks count from 1. `ntile` has `constant` buckets.
 * - `shift` gives the argument of the row that is `constant` rows later.
 * - `ema` gives each new value the weight `constant`.
 * - The fills give the argument of the nearest row, itself included, where `second` is not null. Without
 *   `second`, that is where the argument is not null. Fills with the same `second` share one pass.
 * - `interpolate` places rows at `second`, or evenly.
 */
export type OrderedName =
  | "rowNumber"
  | "rank"
  | "denseRank"
  | "percentRank"
  | "cumeDist"
  | "ntile"
  | "shift"
  | "ema"
  | "forwardFill"
  | "backwardFill"
  | "interpolate";

export interface WindowCall extends FunctionCall<AggregateName | OrderedName> {
  /** Only for an aggregate. Without it, that sees the whole partition. */
  readonly frame?: WindowFrame | undefined;
}

/** `column` has the type that `windowType` gives. */
export interface WindowFunction extends WindowCall {
  readonly column: Column;
}

/** Adds columns that depend on the other rows of a partition. Rows keep their order, which also settles ties. */
export interface Window {
  readonly kind: "window";
  readonly input: Plan;
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
  readonly functions: readonly WindowFunction[];
  /** Only this many first rows of each partition are given. It is much faster than a filter on `rowNumber`. */
  readonly limit?: Count | undefined;
  /** Nothing sees the order of its rows, so one that has spilled need not restore it. */
  readonly anyOrder?: boolean | undefined;
}

export function holdsOwnRow(frame: WindowFrame | undefined): boolean {
  return !frame || (frame.start <= 0 && frame.end >= 0);
}

/** The type of a function's result, or nothing if it does not take such arguments. */
export function windowType(call: WindowCall): ColumnType | undefined {
  const { name, argument, second } = call;
  switch (name) {
    case "rowNumber":
    case "rank":
    case "denseRank":
    case "ntile":
      return { kind: "int", nullable: false };
    case "percentRank":
    case "cumeDist":
      return { kind: "f64", nullable: false };
    case "shift":
      return argument && { ...argument.type, nullable: true };
    case "forwardFill":
    case "backwardFill":
      return argument && { ...argument.type, nullable: argument.type.nullable || !!second?.type.nullable };
    case "ema":
    case "interpolate":
      return argument && isQuantity(argument.type) ? { kind: "f64", nullable: argument.type.nullable } : undefined;
    default:
      return typeOfCall({ ...call, name }, holdsOwnRow(call.frame));
  }
}

function printFrame(frame: WindowFrame | undefined): string {
  return frame ? ` over ${frame.unit} [${frame.start}, ${frame.end}]` : "";
}

export const window: Operator<Window> = {
  ...UNARY,
  storesInput: true,
  schema: ({ functions }, [input]) => [...input!, ...functions.map(({ column }) => column)],
  uses: ({ partitionBy, orderBy, functions }) => [
    ...partitionBy,
    ...orderBy.map(({ column }) => column),
    ...functions.flatMap(inputsOfCall),
  ],
  rewrite: (node, { column }) => ({
    ...node,
    partitionBy: node.partitionBy.map(column),
    orderBy: node.orderBy.map((key) => ({ ...key, column: column(key.column) })),
    functions: node.functions.map((each) => rewriteCall(each, column)),
  }),
  prune: (node, isWanted) => ({ ...node, functions: neededCalls(node.functions, isWanted) }),
  describe: ({ partitionBy, orderBy, functions, limit }, printer) => [
    `window ${printColumns(printer, partitionBy)} [${orderBy.map((key) => printSortKey(printer, key)).join(", ")}]${printLimit(limit)}`,
    ...functions.map((each) => printCall(printer, each) + printFrame(each.frame)),
  ],
  verify: ({ functions }) => functions.forEach((each) => verifyCall(each, windowType(each))),
};
