import type { ColumnKind } from "../../runtime/contract/column-type.js";
import type { Day } from "./dates.js";

declare const VALUE: unique symbol;

/** The type of a column or parameter that a lambda reads as `Value`. */
export interface Type<Value> {
  readonly [VALUE]: Value;
  /** The same type, with `null` as one more value. */
  nullable(): Type<Value | null>;
}

export type Schema = { readonly [name: string]: Type<unknown> };

export type ValuesOf<S extends Schema> = { -readonly [K in keyof S]: S[K][typeof VALUE] } & {};

export class DeclaredType<Value> implements Type<Value> {
  declare readonly [VALUE]: Value;

  constructor(
    readonly kind: ColumnKind,
    readonly isNullable: boolean,
  ) {}

  nullable(): Type<Value | null> {
    return new DeclaredType(this.kind, true);
  }
}

function declareType<Value>(kind: ColumnKind): Type<Value> {
  return new DeclaredType(kind, false);
}

/** The column types. */
export const t = Object.freeze({
  bool: declareType<boolean>("bool"),
  i8: declareType<number>("i8"),
  i16: declareType<number>("i16"),
  i32: declareType<number>("i32"),
  i64: declareType<bigint>("i64"),
  u8: declareType<number>("u8"),
  u16: declareType<number>("u16"),
  u32: declareType<number>("u32"),
  u64: declareType<bigint>("u64"),
  /** Any integer column, read as a `number`. A value past 2^53 is an error. */
  int: declareType<number>("int"),
  f32: declareType<number>("f32"),
  f64: declareType<number>("f64"),
  date: declareType<Day>("date"),
  string: declareType<string>("string"),
});
