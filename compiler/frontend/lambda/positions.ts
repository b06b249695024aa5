import { assumeRange, call, float, int, select } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { END } from "../../../ir/expr/places.js";
import { toNumber, withDefault } from "./convert.js";
import type { Machine } from "./machine.js";
import { greater, lesser } from "./sequences/reading.js";
import { constantNumber, floatOf, type Value } from "./value.js";

export const isNegative = (value: Expr): Expr => call("lt", value, int(0));

/** A position as JavaScript reads it: without its fraction, 0 for NaN, and held between `least` and `END`. */
export function positionOf(m: Machine, value: Value, fallback: number, least: number = 0): Expr {
  const number = toNumber(
    m,
    withDefault(m, value, () => constantNumber(fallback)),
  );
  const range = { min: BigInt(least), max: BigInt(END) };
  if (number.whole) return assumeRange(lesser(greater(number.whole, int(least)), int(END)), range);
  const given = floatOf(number);
  const belowOrNaN = select(call("le", given, float(least)), float(least), float(0));
  const held = select(call("lt", float(least), given), lesser(given, float(END)), belowOrNaN);
  return assumeRange(call("toInt", held), range);
}
