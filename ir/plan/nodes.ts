import type { Field } from "../../runtime/contract/column-type.js";
import type { SourcePosition } from "../../runtime/contract/manifest.js";
import type { Column, Expr, Parameter } from "../expr/node.js";
import type { TableStatistics } from "../statistics/types.js";
import type { Aggregate } from "./operators/aggregate.js";
import type { MapBatches } from "./operators/map-batches.js";
import type { Repeat } from "./operators/repeat.js";
import type { Window } from "./operators/window.js";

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
  /** What is known or guessed of its data. It changes speed, never results. */
  readonly statistics?: TableStatistics | undefined;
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

/** Adds a `t.int` column that grows with the order of rows. If `dense`, it counts them from 0. */
export interface Numbering {
  readonly kind: "number";
  readonly input: Plan;
  readonly column: Column;
  readonly dense: boolean;
}

/** Two columns with the same value type, which are both `t.u64` or neither. */
export interface JoinKey {
  readonly left: Column;
  readonly right: Column;
}

/** A nullable copy of a column, which is null where its side of the join has no row. */
export interface Padded {
  readonly column: Column;
  readonly source: Column;
}

/**
 * Rows match if all keys are equal and `condition` holds. With no keys, every pair is a candidate.
 *
 * - `inner` gives the columns of both sides.
 * - `left` gives those of the left and `padded`; `full` gives only `padded`.
 * - `semi` and `anti` give those of the left; `mark` adds `mark`, which says whether the row has a match.
 */
export interface Join {
  readonly kind: "join";
  readonly how: "inner" | "left" | "full" | "semi" | "anti" | "mark";
  readonly left: Plan;
  readonly right: Plan;
  readonly keys: readonly JoinKey[];
  readonly matchNulls: boolean;
  /** Reads the columns of both sides, as do `checks`, which run before it on each pair with equal keys. */
  readonly condition: Expr;
  readonly checks: readonly Check[];
  readonly padded: readonly Padded[];
  readonly mark?: Column | undefined;
  /** The left rows keep their order. Only for a join that gives at most one row for each. */
  readonly ordered: boolean;
}

/** The rows of each part in turn. A part's `columns` have the kinds of the node's, and are nullable only where those are. */
export interface Concat {
  readonly kind: "concat";
  readonly parts: readonly { readonly input: Plan; readonly columns: readonly Column[] }[];
  readonly columns: readonly Column[];
}

/** Reads `Query.shared[index]`, which is computed once. Each `column` is a copy of one of its columns. */
export interface Reuse {
  readonly kind: "reuse";
  readonly index: number;
  readonly copies: readonly { readonly column: Column; readonly source: Column }[];
}

/**
 * The front end may use one node in several places, so long as no node's inputs give the same column.
 * `untangle` turns that into trees, in which each column is defined once; all else works on those.
 */
export type Plan =
  | Scan
  | Filter
  | Project
  | Guard
  | Aggregate
  | Window
  | Sort
  | Limit
  | Numbering
  | Repeat
  | Join
  | Concat
  | Reuse
  | MapBatches;

/** A column of the result. Several may show the same column. */
export interface Output {
  readonly name: string;
  readonly column: Column;
}

export interface Query {
  readonly name: string;
  readonly position?: SourcePosition | undefined;
  readonly parameters: readonly Parameter[];
  /** Subplans that several places read. One may read those before it. */
  readonly shared?: readonly Plan[] | undefined;
  readonly plan: Plan;
  readonly outputs: readonly Output[];
}
