import type { ColumnKind } from "../../runtime/contract/column-type.js";
import { call, float, int, select, zeroOf } from "../expr/build.js";
import { decimalAsFloat } from "../expr/decimals.js";
import { newColumn, valueTypeOf, type Column, type Expr } from "../expr/node.js";
import { equalityKeyOf, orderKeyOf } from "../expr/packed.js";
import { INT64_RANGE } from "../expr/range.js";
import { BINARY, decimalOf, isNested } from "../expr/types.js";
import type { Definition } from "../plan/nodes.js";

const SIGN_BIT = int(INT64_RANGE.min);
const QUIET_NAN_BITS = int(0x7ff8n << 48n);

export function newField(name: string, kind: ColumnKind = "i64"): Column {
  return newColumn(name, { kind, nullable: false });
}

/** The value, made the same in every null. */
export function valueOrZero({ value, valid }: Definition): Expr {
  return select(valid, value, zeroOf(value.type));
}

export function isNumber(value: Expr): Expr {
  return call("eq", value, value);
}

export function flipSignBit(word: Expr): Expr {
  return call("bitXor", word, SIGN_BIT);
}

/** The bits of a float as a key: one NaN, and one zero. */
export function floatKeyBits(value: Expr): Expr {
  return select(isNumber(value), call("floatBits", call("fadd", value, float(0))), QUIET_NAN_BITS);
}

/** Turns a float's bits into an integer of the same order, and back. */
export function orderFloatBits(bits: Expr): Expr {
  return call("bitXor", bits, call("bitAnd", call("shr", bits, int(63)), int(INT64_RANGE.max)));
}

export function boolToInt(value: Expr): Expr {
  return select(value, int(1), int(0));
}

export function intToBool(value: Expr): Expr {
  return call("eq", value, int(1));
}

/** An `int` that orders as a value of any type but a string does in a sort, and is the same just where values are. */
export function orderWordOf({ column, value }: Definition): Expr {
  if (value.type === "float") return orderFloatBits(floatKeyBits(value));
  if (value.type === "bool") return boolToInt(value);
  return column.type.kind === "u64" ? flipSignBit(value) : value;
}

export function valueOfOrderWord({ type }: Column, word: Expr): Expr {
  if (valueTypeOf(type) === "float") return call("floatFromBits", orderFloatBits(word));
  if (type.kind === "bool") return intToBool(word);
  return type.kind === "u64" ? flipSignBit(word) : word;
}

/** A number, bigint or decimal as the nearest double. */
export function asFloat({ column, value, valid }: Definition): Definition {
  if (value.type === "float") return { column, value, valid };
  const { name, type } = column;
  const exact = type.kind === "u64" ? call("widenUnsigned", value) : value;
  const nearest = decimalOf(type) ? decimalAsFloat(type, value) : call("toFloat", exact);
  return { column: newColumn(name, { kind: "f64", nullable: type.nullable }), value: nearest, valid };
}

function asBytes(key: Definition, form: typeof orderKeyOf): Definition {
  const { name, type } = key.column;
  if (!isNested(type)) return key;
  return { ...key, column: newColumn(name, { ...BINARY, nullable: type.nullable }), value: form(type, key.value) };
}

/** A key as something that is equal just where it is. Only a nested one changes. */
export const forEquality = (key: Definition): Definition => asBytes(key, equalityKeyOf);

/** A key as something that also orders as it does. */
export const forOrder = (key: Definition): Definition => asBytes(key, orderKeyOf);
