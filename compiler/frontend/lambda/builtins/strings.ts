import { and, assumeRange, call, FALSE, float, int, or, select, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { toComparableString, toNumber, withDefault } from "../convert.js";
import type { Machine } from "../machine.js";
import { booleanValue, constantNumber, floatOf, numberValue, only, UNDEFINED, type Value } from "../value.js";
import { membersOf, type Builtin } from "./builtin.js";

/** No string is this long. */
export const END = 2 ** 31;

const lesser = (a: Expr, b: Expr): Expr => select(call("lt", a, b), a, b);
const greater = (a: Expr, b: Expr): Expr => select(call("lt", a, b), b, a);
const isNegative = (value: Expr): Expr => call("lt", value, int(0));
const isEmpty = (text: Expr): Expr => call("eq", call("byteLength", text), int(0));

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

const isAnEnd = (position: Expr): boolean => position === int(0) || position === int(END);

/** The byte at a position. It is past the pair if the position is within one. */
function offsetOf(text: Expr, position: Expr): Expr {
  return isAnEnd(position) ? position : call("byteOffset", text, position);
}

function bytesBetween(text: Expr, start: Expr, end: Expr): Expr {
  return start === int(0) && end === int(END) ? text : call("byteSlice", text, start, end);
}

const unitsBefore = (text: Expr, offset: Expr): Expr => call("utf16Length", bytesBetween(text, int(0), offset));

/** Whether a position is in the middle of a surrogate pair. The first test settles it for ASCII. */
function splitsPair(text: Expr, position: Expr): Expr {
  if (isAnEnd(position)) return FALSE;
  const offset = offsetOf(text, position);
  return and(call("lt", position, offset), call("lt", position, unitsBefore(text, offset)));
}

function search(op: "startsWith" | "endsWith" | "includes"): Builtin {
  return (m, [sought = UNDEFINED, at = UNDEFINED], receiver) => {
    const [text, pattern] = [toComparableString(m, receiver), toComparableString(m, sought)];
    const position = positionOf(m, at, op === "endsWith" ? END : 0);
    const offset = offsetOf(text, position);
    const part = op === "endsWith" ? bytesBetween(text, int(0), offset) : bytesBetween(text, offset, int(END));
    const found = call(op, part, pattern);
    // Only an empty pattern can start or end within a pair.
    return booleanValue(op === "includes" ? found : select(splitsPair(text, position), isEmpty(pattern), found));
  };
}

const indexOf: Builtin = (m, [sought = UNDEFINED, at = UNDEFINED], receiver) => {
  const [text, pattern] = [toComparableString(m, receiver), toComparableString(m, sought)];
  const position = positionOf(m, at, 0);
  const offset = offsetOf(text, position);
  const found = call("byteIndex", bytesBetween(text, offset, int(END)), pattern);
  const units = unitsBefore(text, call("add", offset, found));
  // An empty pattern is found at the position itself, even within a pair.
  const index = position === int(0) ? units : select(isEmpty(pattern), lesser(position, units), units);
  return numberValue(select(isNegative(found), int(-1), index));
};

/** The result points into the text, which as UTF-8 has no bytes for half of a pair. So such a cut fails. */
function cut(m: Machine, method: string, text: Expr, start: Expr, end: Expr): Value {
  const splitsStart = splitsPair(text, start);
  m.failIf(and(call("lt", start, end), or(splitsStart, splitsPair(text, end))), "RangeError", [
    string(`${method} would cut a surrogate pair in half, at position `),
    select(splitsStart, start, end),
    string(' of "'),
    text,
    string('". Cut where indexOf finds something, or test the text with startsWith or endsWith'),
  ]);
  return only({ kind: "string", expr: bytesBetween(text, offsetOf(text, start), offsetOf(text, end)) });
}

const slice: Builtin = (m, [from = UNDEFINED, to = UNDEFINED], receiver) => {
  const text = toComparableString(m, receiver);
  const resolve = (value: Value, fallback: number): Expr => {
    const position = positionOf(m, value, fallback, -END);
    const fromEnd = greater(call("add", call("utf16Length", text), position), int(0));
    return select(isNegative(position), fromEnd, position);
  };
  return cut(m, "slice", text, resolve(from, 0), resolve(to, END));
};

const substring: Builtin = (m, [from = UNDEFINED, to = UNDEFINED], receiver) => {
  const text = toComparableString(m, receiver);
  const [a, b] = [positionOf(m, from, 0), positionOf(m, to, END)];
  return cut(m, "substring", text, lesser(a, b), greater(a, b));
};

export const STRING_BUILTINS = membersOf(String.prototype, {
  startsWith: search("startsWith"),
  endsWith: search("endsWith"),
  includes: search("includes"),
  indexOf,
  slice,
  substring,
});
