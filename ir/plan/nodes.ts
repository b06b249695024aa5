import type { Field } from "../../runtime/contract/column-type.js";
import type { SourcePosition } from "../../runtime/contract/manifest.js";
import type { Column, Expr, Parameter } from "../expr/node.js";

/** A new column. `valid` is `TRUE` unless it is nullable, and where valid, `value` fits its type. */
export interface Definition {
  readonly column: Column;
  readonly value: Expr;
  readonly valid: Expr;
}

/** A piece of an error message: `value` as JavaScript prints it, if `when` holds. */
export interface MessagePart {
  readonly when: Expr;
  readonly value: Expr;
}

/** Fails the query if `when` holds for a row. */
export interface Check {
  readonly when: Expr;
  /** The class of the error, such as `RangeError`. */
  readonly name: string;
  readonly message: readonly MessagePart[];
  readonly position: SourcePosition;
}

export interface Table {
  readonly name: string;
  readonly columns: readonly Field[];
}

/** Reads the table's columns that have the names of `columns`. */
export interface Scan {
  readonly kind: "scan";
  readonly table: Table;
  readonly columns: readonly Column[];
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Plan;
  readonly predicate: Expr;
}

/** Keeps some columns and defines others from the incoming row. */
export interface Project {
  readonly kind: "project";
  readonly input: Plan;
  readonly keep: readonly Column[];
  readonly define: readonly Definition[];
}

/** What a lambda can throw. It stands before the lambda's own node, and a row's first failed check wins. */
export interface Guard {
  readonly kind: "guard";
  readonly input: Plan;
  readonly checks: readonly Check[];
}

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

export interface SortKey {
  readonly column: Column;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A number of rows. A parameter here is a non-null integer that is read as a `number`. */
export type Count = number | Parameter;

export interface Sort {
  readonly kind: "sort";
  readonly input: Plan;
  readonly keys: readonly SortKey[];
  /** Set by the optimizer: only this many first rows are given. */
  readonly limit?: Count | undefined;
}

export interface Limit {
  readonly kind: "limit";
  readonly input: Plan;
  readonly count: Count;
}

export type Plan = Scan | Filter | Project | Guard | Aggregate | Sort | Limit;

/** A column of the result. Several may show the same column. */
export interface Output {
  readonly name: string;
  readonly column: Column;
}

export interface Query {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly plan: Plan;
  readonly outputs: readonly Output[];
}
