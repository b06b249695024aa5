import { string, TRUE } from "../../../ir/expr/build.js";
import { fitsIn, spanOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE } from "../../../ir/expr/types.js";
import { parameterOf } from "../plan/parameters.js";
import { BIGINT_OVERFLOW, constantBigint, isHoldable } from "./bigints.js";
import type { Machine } from "./machine.js";
import {
  constantBoolean,
  constantNumber,
  NEVER,
  NULL,
  only,
  stringValue,
  UNDEFINED,
  valueOfColumn,
  type Value,
} from "./value.js";

function isLongDecimal(m: Machine, value: bigint): boolean {
  return fitsIn(spanOf(value), DECIMAL_RANGE) && m.build.brandOf(m.site)?.name === "decimal";
}

/** The value, in a lambda, of something that exists at build time. */
export function fromHost(m: Machine, value: unknown): Value {
  switch (typeof value) {
    case "undefined":
      return UNDEFINED;
    case "boolean":
      return constantBoolean(value);
    case "number":
      return constantNumber(value);
    case "string":
      return stringValue(value);
    case "bigint":
      if (isHoldable(value) || isLongDecimal(m, value)) return constantBigint(value);
      return m.refuse("unsupportedValue", `${value}n does not fit in 64 bits.`, "Use a smaller bigint, or a number.");
    case "symbol":
      return m.refuse("unsupportedValue", "A lambda cannot use a symbol.", "Use a string or an enum.");
    default: {
      if (value === null) return NULL;
      const parameter = parameterOf(m.build, value);
      return parameter ? valueOfColumn(parameter) : only({ kind: "host", value: value as object });
    }
  }
}

/** Runs standard code on constants at build time. What it throws fails the rows that get here. */
export function fold(m: Machine, compute: () => unknown): Value {
  let result: unknown;
  try {
    result = compute();
  } catch (error) {
    const { name, message } = error as Error;
    return fail(m, name, message);
  }
  return typeof result === "bigint" && !isHoldable(result)
    ? fail(m, "RangeError", BIGINT_OVERFLOW)
    : fromHost(m, result);
}

/** Fails every row that gets here. */
export function fail(m: Machine, name: string, message: string): Value {
  m.failIf(TRUE, name, [string(message.toWellFormed())]);
  return NEVER;
}
