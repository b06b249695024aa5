import type { ColumnType, Range } from "../../runtime/contract/column-type.js";
import type { OpName } from "./ops/index.js";

/**
 * `int` is 64 bits and `wide` 128, both signed and wrapping. `float` is a double. A `t.u64` column
 * is read and stored as the `int` with the same bits.
 */
export type ValueType = "bool" | "int" | "wide" | "float" | "string";

export type Literal = boolean | bigint | number | string;

/** A column is known by its identity. The name is only for people. */
export interface Column {
  readonly id: number;
  readonly name: string;
  readonly type: ColumnType;
}

/** A value that is bound when the query runs. */
export interface Parameter extends Column {
  readonly index: number;
}

/** Expressions have no null: a nullable column is a value and a flag that says if it is there. */
export type Part = "value" | "valid";

interface Node {
  readonly id: number;
  readonly type: ValueType;
  /** What an `int` or `wide` is known to lie in. */
  readonly range?: Range | undefined;
  readonly args: readonly Expr[];
}

export interface Constant extends Node {
  readonly kind: "constant";
  readonly value: Literal;
}

export interface ColumnRead extends Node {
  readonly kind: "column";
  readonly column: Column;
  readonly part: Part;
}

export interface ParameterRead extends Node {
  readonly kind: "parameter";
  readonly parameter: Parameter;
  readonly part: Part;
}

export interface Call extends Node {
  readonly kind: "call";
  readonly op: OpName;
}

/** The value that a variable has at the start of one turn of its loop. */
export interface LoopVariable extends Node {
  readonly kind: "variable";
}

/**
 * `if (enter) do variables = nexts while (again)`, where `again` and `nexts` see the variables as
 * the turn began. `args` is `[enter, again, ...initials, ...nexts]`. Only `LoopResult` refers to it.
 */
export interface Loop extends Node {
  readonly kind: "loop";
  readonly variables: readonly LoopVariable[];
}

/** A recursive function. Its body is no argument of any node, and sees only its parameters and captures. */
export interface Routine {
  /** The first is its frame, which `routineFrame` makes of the captures. */
  readonly parameters: readonly LoopVariable[];
  /** They give the types and ranges of the body's expressions. */
  readonly results: readonly LoopVariable[];
  /** The parts of the body that are the same in every call. */
  readonly captures: readonly Expr[];
  readonly body: readonly Expr[];
}

/** A call of a routine. `args` is `[enter, ...arguments]`, and `enter` is as a loop's. Without it, results are zeros. */
export interface Invocation extends Node {
  readonly kind: "invocation";
  readonly routine: Routine;
}

/** The final value of one variable of the loop in `args[0]`, or one result of the invocation there. */
export interface LoopResult extends Node {
  readonly kind: "result";
  readonly index: number;
}

/**
 * A pure expression, interned: equal expressions are the same object. No operation traps, so any
 * may be evaluated for a row that does not need it. Only a loop is different, as it may not end:
 * its `enter` must hold just where the source would reach it.
 */
export type Expr = Constant | ColumnRead | ParameterRead | Call | LoopVariable | Loop | Invocation | LoopResult;

/** Whether a node may not end, and is used only through its results. */
export function repeats(node: Expr): node is Loop | Invocation {
  return node.kind === "loop" || node.kind === "invocation";
}

export interface LoopParts {
  readonly variables: readonly LoopVariable[];
  readonly enter: Expr;
  readonly again: Expr;
  readonly initials: readonly Expr[];
  readonly nexts: readonly Expr[];
}

export function loopParts({ variables, args }: Loop): LoopParts {
  const firstNext = 2 + variables.length;
  return {
    variables,
    enter: args[0]!,
    again: args[1]!,
    initials: args.slice(2, firstNext),
    nexts: args.slice(firstNext),
  };
}

export function valueTypeOf({ kind }: ColumnType): ValueType {
  if (kind === "bool" || kind === "string") return kind;
  return kind === "f32" || kind === "f64" ? "float" : "int";
}

let columnCount = 0;

export function newColumn(name: string, type: ColumnType): Column {
  return Object.freeze({ id: columnCount++, name, type });
}

export function newParameter(name: string, type: ColumnType, index: number): Parameter {
  return Object.freeze({ ...newColumn(name, type), index });
}
