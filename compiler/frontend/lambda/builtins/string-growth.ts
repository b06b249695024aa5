// `repeat` and the pads, whose results may be of any length.
import { and, call, float, int, not, or, select, string } from "../../../../ir/expr/build.js";
import { concat } from "../../../../ir/expr/concat.js";
import { endsWithHighHalf, joinPairs, startsWithLowHalf } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { unitsBetween } from "../../../../ir/expr/places.js";
import { LONGEST_STRING } from "../../../../runtime/contract/library/text.js";
import { toComparableString, toNumber, withDefault } from "../convert.js";
import type { Machine } from "../machine.js";
import { positionOf } from "../positions.js";
import { greater } from "../sequences/reading.js";
import { floatOf, only, stringValue, textValue } from "../value.js";
import { isEmpty, type StringFunction } from "./string-method.js";

/** So small a count needs no check of its own, and may be spent on rows that do not need it. */
const SMALL_COUNT = 256n;

/** Fails the rows whose string would be too long. The count is 0 for them, and for those that do not get here. */
function checkedCount(m: Machine, count: Expr, isTooLong: Expr): Expr {
  if (count.range!.max <= SMALL_COUNT) return count;
  const isNeeded = and(m.path, not(isTooLong));
  m.failIf(isTooLong, "RangeError", [string("Invalid string length")]);
  return select(isNeeded, count, int(0));
}

function repeated(text: Expr, count: Expr): Expr {
  return joinPairs(call("repeat", text, count), and(startsWithLowHalf(text), endsWithHighHalf(text)));
}

export const repeat: StringFunction = (m, text, times) => {
  const number = toNumber(m, times);
  const isInvalid = number.whole
    ? call("lt", number.whole, int(0))
    : or(call("le", floatOf(number), float(-1)), call("eq", floatOf(number), float(Infinity)));
  m.failIf(isInvalid, "RangeError", [string("Invalid count value: "), number.expr]);
  const count = positionOf(m, only(number), 0);
  const exceeds = (measure: "byteLength" | "utf16Length"): Expr =>
    call("lt", int(LONGEST_STRING), call("mul", call(measure, text), count));
  return textValue(repeated(text, checkedCount(m, count, and(exceeds("byteLength"), exceeds("utf16Length")))));
};

export function pad(side: "start" | "end"): StringFunction {
  return (m, text, length, given) => {
    const wanted = positionOf(m, length, 0);
    const filler = toComparableString(
      m,
      withDefault(m, given, () => stringValue(" ")),
    );
    const target = checkedCount(m, wanted, and(call("lt", int(LONGEST_STRING), wanted), not(isEmpty(filler))));
    const missing = greater(call("sub", target, call("utf16Length", text)), int(0));
    const units = call("utf16Length", filler);
    const rest = unitsBetween(filler, int(0), call("rem", missing, units));
    const fill = units === int(1) ? [repeated(filler, missing)] : [repeated(filler, call("div", missing, units)), rest];
    return textValue(concat(side === "start" ? [...fill, text] : [text, ...fill], m.path));
  };
}
