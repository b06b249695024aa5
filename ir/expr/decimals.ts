import { EXACT_NUMBER_RANGE, type ColumnType } from "../../runtime/contract/column-type.js";
import { widened } from "./arithmetic.js";
import { call, constant, float, inRange, select } from "./build.js";
import type { Expr } from "./node.js";
import { decimalOf, isWideDecimal } from "./types.js";

/** A double holds every power of ten up to this one, and every integer of up to `EXACT_DIGITS` digits. */
const EXACT_POWER = 22;
const EXACT_DIGITS = 15;

/** A decimal's stored value as the number times 10^scale. */
export function digitsOf(type: ColumnType, stored: Expr): Expr {
  return isWideDecimal(type) ? call("unpackDecimal", stored) : stored;
}

/** Undoes `digitsOf`, for digits that the type holds. */
export function storedDigits(type: ColumnType, digits: Expr): Expr {
  if (isWideDecimal(type)) return call("packDecimal", widened(digits));
  return digits.type === "wide" ? call("narrow", digits) : digits;
}

/** The double nearest to `digits` / 10^scale. With few digits it is one division, which has a vector form. */
export function nearestFloat(digits: Expr, scale: number, precision: number = Infinity): Expr {
  if (scale === 0) return call("toFloat", digits);
  const slow = call("nearestRatio", widened(digits), constant("wide", 10n ** BigInt(scale)));
  if (scale > EXACT_POWER) return slow;
  const fast = call("fdiv", call("toFloat", call("narrow", widened(digits))), float(Number(`1e${scale}`)));
  return precision <= EXACT_DIGITS ? fast : select(inRange(digits, EXACT_NUMBER_RANGE), fast, slow);
}

export function decimalAsFloat(type: ColumnType, stored: Expr): Expr {
  const { scale, precision } = decimalOf(type)!;
  return nearestFloat(digitsOf(type, stored), scale, precision);
}
