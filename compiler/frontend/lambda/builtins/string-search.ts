// Finding one string in another.
import { and, bool, call, FALSE, int, or, select, TRUE } from "../../../../ir/expr/build.js";
import { hasLooseEnd, splitPairs } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { byteAt } from "../../../../ir/expr/packed.js";
import { bytesBetween, END, placeOf } from "../../../../ir/expr/places.js";
import { toComparableString, toNumber } from "../convert.js";
import type { Machine } from "../machine.js";
import { isNegative, positionOf } from "../positions.js";
import { lesser } from "../sequences/reading.js";
import { booleanValue, numberValue, only, type Value } from "../value.js";
import { isEmpty, type StringFunction } from "./string-method.js";

/** Two strings whose bytes match just where their units do. */
export interface Search {
  readonly text: Expr;
  readonly pattern: Expr;
  /** Pairs are written as halves, so whatever is made of the text must go through `joinPairs`. */
  readonly isSplit: Expr;
  /** That is so because the pattern could match half of a pair. */
  readonly isLoose: Expr;
}

/** With `everyUnit`, the pairs are split for an empty pattern too, as it matches within them. */
export function searchOf(m: Machine, text: Expr, sought: Value, everyUnit: boolean = false): Search {
  const pattern = toComparableString(m, sought);
  const isLoose = hasLooseEnd(pattern);
  const isSplit = or(and(bool(everyUnit), isEmpty(pattern)), isLoose);
  return { text: splitPairs(text, isSplit), pattern: splitPairs(pattern, isSplit), isSplit, isLoose };
}

export const unitsIn = (text: Expr, start: Expr, end: Expr): Expr =>
  call("utf16Length", bytesBetween(text, start, end));

export function contains(op: "startsWith" | "endsWith" | "includes"): StringFunction {
  return (m, given, sought, at) => {
    const { text, pattern } = searchOf(m, given, sought);
    const place = placeOf(text, positionOf(m, at, op === "endsWith" ? END : 0));
    const part = op === "endsWith" ? bytesBetween(text, int(0), place) : bytesBetween(text, place);
    return booleanValue(call(op, part, pattern));
  };
}

export const indexOf: StringFunction = (m, given, sought, at) => {
  const { text, pattern } = searchOf(m, given, sought);
  const position = positionOf(m, at, 0);
  const place = placeOf(text, position);
  const found = call("byteIndex", bytesBetween(text, place), pattern);
  // Only the units after the place are counted, so that a loop over all matches takes linear time.
  const passed = unitsIn(text, place, call("add", place, found));
  const isWithinPair = position === int(0) ? FALSE : call("eq", call("shr", byteAt(text, place), int(6)), int(2));
  const index = call("add", call("add", position, passed), select(isWithinPair, int(1), int(0)));
  const ofEmpty = position === int(0) ? position : lesser(position, call("utf16Length", text));
  return numberValue(select(isEmpty(pattern), ofEmpty, select(isNegative(found), int(-1), index)));
};

export const lastIndexOf: StringFunction = (m, given, sought, at) => {
  const { text, pattern } = searchOf(m, given, sought);
  const number = toNumber(m, at);
  const isNumber = number.whole ? TRUE : call("eq", number.expr, number.expr);
  const position = select(isNumber, positionOf(m, only(number), END), int(END));
  const found = call("lastByteIndex", text, pattern, placeOf(text, position));
  const index = select(isNegative(found), int(-1), unitsIn(text, int(0), found));
  return numberValue(select(isEmpty(pattern), lesser(position, call("utf16Length", text)), index));
};
