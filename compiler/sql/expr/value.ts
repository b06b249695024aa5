import { asInt } from "../../../ir/expr/arithmetic.js";
import { and, assumeRange, call, FALSE, int, not, readColumn, readParameter, TRUE } from "../../../ir/expr/build.js";
import { digitsOf } from "../../../ir/expr/decimals.js";
import type { Column, Expr, Parameter, Part } from "../../../ir/expr/node.js";
import type { Slot } from "../../../ir/expr/packed.js";
import { fitsIn, INT64_RANGE } from "../../../ir/expr/range.js";
import { decimalOf, digitsRange } from "../../../ir/expr/types.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import type { Binder } from "./binder.js";

/** The part of an interval whose length depends on the date. */
export interface Calendar {
  readonly months: Expr;
  readonly days: Expr;
}

/** A typed expression. `Binder.store` makes a column of it. */
export interface SqlValue {
  /** Whether it may be null is told by `valid` alone. */
  readonly type: ColumnType;
  /** Arbitrary for a null. A decimal is its digits, and an integer is `wide` only if it may not fit an `int`. */
  readonly value: Expr;
  readonly valid: Expr;
  /** A bare NULL or a quoted text takes the type that its place asks for. */
  readonly literal?: "null" | "text" | undefined;
  /** For an interval, whose `value` is the rest. */
  readonly calendar?: Calendar | undefined;
  /** For a boolean, the plainest test that it is false. */
  readonly falsity?: Expr | undefined;
  /** The elements of a list that is written out. */
  readonly items?: readonly SqlValue[] | undefined;
  /** The column that it is, untouched. */
  readonly column?: Column | undefined;
}

export const NULL: SqlValue = { type: { kind: "i32", nullable: false }, value: int(0), valid: FALSE, literal: "null" };

export function typed(type: ColumnType, value: Expr, valid: Expr = TRUE): SqlValue {
  const isNarrow = value.type === "wide" && fitsIn(value.range!, INT64_RANGE);
  return { type: type.nullable ? { ...type, nullable: false } : type, value: isNarrow ? asInt(value) : value, valid };
}

export function sqlValueOfSlot({ type, value, valid }: Slot): SqlValue {
  const decimal = decimalOf(type);
  if (decimal) return typed(type, assumeRange(digitsOf(type, value), digitsRange(decimal.precision)), valid);
  return typed(type, type.kind === "u64" ? call("widenUnsigned", value) : value, valid);
}

export function sqlValueOf(source: Column | Parameter): SqlValue {
  const read = (part: Part): Expr => ("index" in source ? readParameter(source, part) : readColumn(source, part));
  const value = sqlValueOfSlot({ type: source.type, value: read("value"), valid: read("valid") });
  return "index" in source ? value : { ...value, column: source };
}

export const booleanOf = (value: Expr, valid: Expr = TRUE): SqlValue =>
  typed({ kind: "bool", nullable: false }, value, valid);

/** A boolean that is null where it is neither. */
export function threeValued(truth: Expr, falsity: Expr, valid: Expr): SqlValue {
  return valid === TRUE ? booleanOf(truth) : { ...booleanOf(truth, valid), falsity };
}

export const isTrue = ({ value, valid, falsity }: SqlValue): Expr => (falsity ? value : and(valid, value));
export const isFalse = ({ value, valid, falsity }: SqlValue): Expr => falsity ?? and(valid, not(value));

export function negated(a: SqlValue): SqlValue {
  return a.falsity ? threeValued(a.falsity, a.value, a.valid) : booleanOf(not(a.value), a.valid);
}

/** Null also where a condition fails. */
export function onlyWhere(a: SqlValue, condition: Expr): SqlValue {
  if (condition === TRUE) return a;
  return { type: a.type, value: a.value, calendar: a.calendar, valid: and(condition, a.valid) };
}

/** What `compute` gives, or null where an argument is null. It cannot fail there. */
export function strict(b: Binder, args: readonly SqlValue[], compute: () => SqlValue): SqlValue {
  const valid = and(...args.map((arg) => arg.valid));
  return onlyWhere(b.within(valid, compute), valid);
}
