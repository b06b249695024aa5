// What binding an expression asks of the clause that it stands in.
import type { Column } from "../../../ir/expr/node.js";
import type { Span } from "../../diagnostics/diagnostic.js";
import type { SortKey } from "../../../ir/plan/nodes.js";
import type { AggregateCall } from "../../../ir/plan/operators/aggregate.js";
import type { WindowCall } from "../../../ir/plan/operators/window.js";
import type { Lambda } from "../../frontend/plan/steps.js";
import type { Binder } from "./binder.js";
import type { SqlValue } from "./value.js";

/** An expression as the parser gives it, such as `{ BinaryOp: { left, op, right } }`. */
export type SqlNode = object;

export interface Identifier {
  readonly value: string;
  readonly quote_style?: string | null | undefined;
}

/** The step that computes aggregates. */
export interface Summary<Call = AggregateCall> {
  /** Binds arguments over the incoming rows. Its checks and definitions go before the step. */
  readonly rows: Binder;
  /** Whether each result is of at least one row, as that of a group is. */
  readonly hasRows: boolean;
  /** The column of a call's result, of the type that `typeOfCall` or `windowType` gives. Equal calls should share one. */
  add(call: Call): Column;
}

/** The step that computes the functions of one window. */
export interface WindowSummary extends Omit<Summary<WindowCall>, "hasRows"> {
  readonly orderBy: readonly SortKey[];
  /** The parser's `window_frame`, of the named window if the call has none of its own. */
  readonly frame: SqlNode | undefined;
}

export interface Scope {
  /** Where a node, or any object within one, is written. */
  spanOf(node: SqlNode): Span;
  /**
   * Sees every expression first, and gives the value of those that the clause knows: group keys, placeholders and
   * subqueries. `b.path` holds for the rows that reach it.
   */
  intercept(node: SqlNode, b: Binder): SqlValue | undefined;
  /** What a name such as `a` or `t.a.b` stands for, and how many of its parts that took. The rest are fields. */
  column(names: readonly Identifier[], node: SqlNode, b: Binder): { value: SqlValue; used: number };
  /** These two refuse where the clause allows no such call. `over` is the parser's. */
  aggregate(node: SqlNode): Summary;
  window(over: SqlNode, node: SqlNode): WindowSummary;
  /** The user's function that a call's name stands for, if it was interpolated. */
  userFunction(name: string, node: SqlNode): Lambda | undefined;
}
