// Single units and code points of a string.
import { and, call, int, loopVariable, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { afterCharacter, bytesBetween, firstUnitOf, placeOf } from "../../../ir/expr/places.js";
import { nextSerial } from "./machine.js";
import { INDEXES, successorOf, type Sequence } from "./sequences/sequence.js";
import { choose, numberValue, textValue, UNDEFINED, type Value } from "./value.js";

/** What is given for the code point at a position. */
export type Reading = (code: Expr) => Value;

export const asCodePoint: Reading = (code) => numberValue(code);
export const asUnit: Reading = (code) => numberValue(firstUnitOf(code));
export const asCharacter: Reading = (code) => textValue(call("codeText", firstUnitOf(code)));

/** It is `missing` if the position is outside the string, or `isIndex` fails. */
export function readAt(text: Expr, position: Expr, read: Reading, missing = UNDEFINED, isIndex: Expr = TRUE): Value {
  const place = placeOf(text, position);
  const isInside = and(isIndex, call("le", int(0), position), call("lt", place, call("byteLength", text)));
  return choose(isInside, read(call("codeAt", text, place)), missing);
}

/** `text[index]`. */
export const characterAt = (text: Expr, index: Expr, isIndex: Expr = TRUE): Value =>
  readAt(text, index, asCharacter, UNDEFINED, isIndex);

/** What iterating over a string gives. */
export function codePointsOf(text: Expr): Sequence {
  const [offset, index] = [loopVariable("int"), loopVariable("int", INDEXES)];
  const next = afterCharacter(text, offset);
  return {
    variables: [offset, index],
    has: call("lt", offset, call("byteLength", text)),
    keeps: TRUE,
    element: textValue(bytesBetween(text, offset, next)),
    index,
    nexts: [next, successorOf(index)],
    initials: [int(0), int(0)],
    born: TRUE,
    serial: nextSerial(),
    length: call("codePointCount", text),
  };
}
