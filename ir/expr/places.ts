// Reads strings at positions that count UTF-16 units. ops/string-places.ts says what a place is.
import { call, int, select } from "./build.js";
import { hasNoPair } from "./halves.js";
import type { Expr } from "./node.js";

/** No string is this long. */
export const END = 2 ** 31;

const isAnEnd = (offset: Expr): boolean => offset === int(0) || offset === int(END);

export function placeOf(text: Expr, position: Expr): Expr {
  return isAnEnd(position) ? position : call("placeOf", text, position);
}

export function bytesBetween(text: Expr, start: Expr, end: Expr = int(END)): Expr {
  return start === int(0) && end === int(END) ? text : call("byteSlice", text, start, end);
}

/** The units from one position to another. */
export function unitsBetween(text: Expr, start: Expr, end: Expr): Expr {
  const places = [placeOf(text, start), placeOf(text, end)] as const;
  return places.every(isAnEnd) || hasNoPair(text) ? bytesBetween(text, ...places) : call("cut", text, ...places);
}

/** The first UTF-16 unit of a code point. */
export function firstUnitOf(code: Expr): Expr {
  const high = call("add", call("shr", code, int(10)), int(0xd800 - (0x10000 >> 10)));
  return call("bitAnd", select(call("lt", code, int(0x10000)), code, high), int(0xffff));
}

/** The offset of the character after the one at an offset. */
export function afterCharacter(text: Expr, offset: Expr): Expr {
  // Four bits for each value of the first byte's top four.
  const shift = call("bitAnd", call("shr", call("loadWord", text, offset), int(2)), int(0x3c));
  return call("add", offset, call("bitAnd", call("shr", int(0x4322111111111111n), shift), int(7)));
}
