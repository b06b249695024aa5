import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { SourcePosition } from "../../../runtime/contract/manifest.js";
import type { Column } from "../../expr/node.js";
import type { ExprPrinter } from "../../expr/print.js";
import { ensure } from "../../verify.js";
import { typeOfCall } from "../aggregate-type.js";
import type { Check, Definition, Plan } from "../nodes.js";
import { printColumns } from "../parts.js";
import { UNARY, type Operator } from "./operator.js";

/** All skip nulls but `listWithNulls`, `firstRow` and `lastRow`. Any number of the last two take their values from one row, at the price of one. */
export type AggregateName =
  | "count"
  // The optimizer's own: a sum that needs no check, as it adds up counts.
  | "sumOfCounts"
  | "countDistinct"
  | "approxCountDistinct"
  | "sum"
  | "product"
  | "mean"
  | "min"
  | "max"
  | "any"
  | "all"
  | "first"
  | "last"
  | "firstRow"
  | "lastRow"
  | "argMin"
  | "argMax"
  | "quantile"
  | "mode"
  | "list"
  | "listWithNulls"
  | "topK"
  | "bottomK"
  | "variance"
  | "stddev"
  | "skew"
  | "kurtosis"
  | "covariance"
  | "correlation"
  | "fold";

/** A new value for each part of a state, and what can be thrown on the way. */
export interface Transition {
  readonly next: readonly Definition[];
  readonly checks: readonly Check[];
}

/** A user's aggregate. Its expressions read only columns of its own, so passes need not look inside. */
export interface Reducer {
  readonly state: readonly Column[];
  /** The state that `merge` takes in. */
  readonly other: readonly Column[];
  /** What `step` reads of a row. */
  readonly row: readonly Column[];
  readonly init: Transition;
  readonly step: Transition;
  readonly merge: Transition;
}

/** What the measures of a group and the functions of a window have in common. */
export interface FunctionCall<Name extends string> {
  readonly name: Name;
  /** Null in the rows that fail a condition. `count` and `fold` may lack it, and ask only whether it is null. */
  readonly argument?: Column | undefined;
  /** The key of `argMin`, `topK` and their kin, the other value of a pair, or what is null in the rows that `listWithNulls` leaves out. */
  readonly second?: Column | undefined;
  /** The fraction of a quantile, the k of `topK`, or what a variance or covariance takes off the count to divide by. */
  readonly constant?: number | undefined;
  /** One part of a reducer's final state. `inputs` stand for its `row`. */
  readonly fold?: { readonly reducer: Reducer; readonly inputs: readonly Column[]; readonly part: number } | undefined;
  readonly position: SourcePosition;
}

export type AggregateCall = FunctionCall<AggregateName>;

/** `column` has the type that `aggregateType` gives. */
export interface Measure extends AggregateCall {
  readonly column: Column;
}

/** Gives its keys, under the same identity, and its measures. With no key, it gives exactly one row. */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: Plan;
  readonly keys: readonly Column[];
  readonly measures: readonly Measure[];
}

type Defining = FunctionCall<string> & { readonly column: Column };

export function inputsOfCall({ argument, second, fold }: FunctionCall<string>): Column[] {
  return [argument, second, ...(fold?.inputs ?? [])].filter((column) => column !== undefined);
}

export function hasChecks({ fold }: FunctionCall<string>): boolean {
  return !!fold && [fold.reducer.init, fold.reducer.step, fold.reducer.merge].some(({ checks }) => checks.length > 0);
}

/** What a user's aggregate can throw is checked even if nothing reads its result. */
export function neededCalls<Call extends Defining>(
  calls: readonly Call[],
  isWanted: (column: Column) => boolean,
): Call[] {
  return calls.filter((call) => isWanted(call.column) || hasChecks(call));
}

export function rewriteCall<Call extends Defining>(call: Call, map: (column: Column) => Column): Call {
  const { column, argument, second, fold } = call;
  return {
    ...call,
    column: map(column),
    argument: argument && map(argument),
    second: second && map(second),
    fold: fold && { ...fold, inputs: fold.inputs.map((input) => map(input)) },
  };
}

export function printCall(printer: ExprPrinter, call: Defining): string {
  const args = [...inputsOfCall(call).map((column) => printer.column(column)), ...[call.constant ?? []].flat()];
  return `${printer.typed(call.column)} = ${call.name}(${args.join(", ")})`;
}

export function verifyCall({ column, name }: Defining, type: ColumnType | undefined): void {
  ensure(!!type && formatType(type) === formatType(column.type), `${name} does not give the type of ${column.name}`);
}

export const aggregate: Operator<Aggregate> = {
  ...UNARY,
  schema: ({ keys, measures }) => [...keys, ...measures.map(({ column }) => column)],
  uses: ({ keys, measures }) => [...keys, ...measures.flatMap(inputsOfCall)],
  rewrite: (node, { column }) => ({
    ...node,
    keys: node.keys.map(column),
    measures: node.measures.map((each) => rewriteCall(each, column)),
  }),
  prune: (node, isWanted) => ({ ...node, measures: neededCalls(node.measures, isWanted) }),
  describe: ({ keys, measures }, printer) => [
    `aggregate ${printColumns(printer, keys)}`,
    ...measures.map((each) => printCall(printer, each)),
  ],
  verify: ({ keys, measures }) => measures.forEach((each) => verifyCall(each, typeOfCall(each, keys.length > 0))),
};
