// Lists of keys that are stored as bytes. They are looked up by their hexadecimal text, as constants must be UTF-8.
import { call } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { equalityKeyOf } from "../../../ir/expr/packed.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { formatDecimal } from "../../../runtime/values/decimals.js";
import { packValue } from "../../../runtime/values/pack.js";

/** A value as a lambda reads it, turned into what a parameter takes, with one zero and one NaN. */
function asGiven(type: ColumnType, value: unknown): unknown {
  const { logical } = type;
  if (typeof value === "number") return Number.isNaN(value) ? NaN : value + 0;
  if (typeof value === "bigint" && logical?.name === "decimal") return formatDecimal(value, logical.scale);
  if (typeof value !== "object" || value === null || !logical) return value;
  if (logical.name === "struct")
    return Object.fromEntries(logical.fields.map(({ name, type }) => [name, asGiven(type, Reflect.get(value, name))]));
  const isList = "element" in logical && (Array.isArray(value) || ArrayBuffer.isView(value));
  return isList ? Array.from(value as ArrayLike<unknown>, (element) => asGiven(logical.element, element)) : value;
}

/** It throws a `ValueError` if the type does not hold the value. */
export function listedKey(type: ColumnType, value: unknown): string {
  return Buffer.from(packValue(type, asGiven(type, value))).toString("hex");
}

export function soughtKey(type: ColumnType, value: Expr): Expr {
  return call("toHex", equalityKeyOf(type, value));
}
