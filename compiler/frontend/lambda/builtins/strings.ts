import { and, call, inRange, int, not, select, string, TRUE } from "../../../../ir/expr/build.js";
import { concat } from "../../../../ir/expr/concat.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { bytesBetween, END, unitsBetween } from "../../../../ir/expr/places.js";
import { LOWER_CASE, UPPER_CASE } from "../../../../runtime/contract/library/text.js";
import { asCharacter, asCodePoint, asUnit, characterAt, readAt, type Reading } from "../characters.js";
import { concatenate, toNumber } from "../convert.js";
import type { Machine } from "../machine.js";
import { toInt32 } from "../numbers.js";
import { isNegative, positionOf } from "../positions.js";
import { greater, lesser } from "../sequences/reading.js";
import {
  booleanValue,
  constantNumber,
  floatOf,
  stringValue,
  textValue,
  UNDEFINED,
  type NumberAtom,
  type Value,
} from "../value.js";
import { membersOf, type Builtin } from "./builtin.js";
import { pad, repeat } from "./string-growth.js";
import { method, patternMethod, type StringFunction } from "./string-method.js";
import { replace, split } from "./string-pieces.js";
import { contains, indexOf, lastIndexOf } from "./string-search.js";

/** A negative position counts from the end, and may be before the start. */
function relativePosition(m: Machine, text: Expr, value: Value, fallback: number): Expr {
  const position = positionOf(m, value, fallback, -END);
  return select(isNegative(position), call("add", call("utf16Length", text), position), position);
}

const slice: StringFunction = (m, text, from, to) =>
  textValue(unitsBetween(text, relativePosition(m, text, from, 0), relativePosition(m, text, to, END)));

const substring: StringFunction = (m, text, from, to) => {
  const [a, b] = [positionOf(m, from, 0), positionOf(m, to, END)];
  return textValue(b === int(END) ? unitsBetween(text, a, b) : unitsBetween(text, lesser(a, b), greater(a, b)));
};

const substr: StringFunction = (m, text, from, length) => {
  const start = greater(relativePosition(m, text, from, 0), int(0));
  return textValue(unitsBetween(text, start, call("add", start, positionOf(m, length, END))));
};

const reading = (read: Reading, missing: Value): Builtin =>
  method((m, text, at) => readAt(text, positionOf(m, at, 0, -1), read, missing));

const changing = (change: (text: Expr) => Expr): Builtin => method((_, text) => textValue(change(text)));

function codePointOf(m: Machine, number: NumberAtom): Expr {
  const code = number.whole ?? toInt32(number);
  const isWhole = number.whole ? TRUE : call("eq", call("toFloat", code), floatOf(number));
  const isValid = and(isWhole, inRange(code, { min: 0n, max: 0x10ffffn }));
  m.failIf(not(isValid), "RangeError", [string("Invalid code point "), number.expr]);
  return code;
}

function fromCodes(codeOf: (m: Machine, number: NumberAtom) => Expr): Builtin {
  return (m, args) => {
    const characters = args.map((arg) => call("codeText", codeOf(m, toNumber(m, arg))));
    return textValue(concat(characters, m.path));
  };
}

export const STRING_BUILTINS = [
  ...membersOf(String.prototype, {
    at: method((m, text, at) => characterAt(text, relativePosition(m, text, at, 0))),
    charAt: reading(asCharacter, stringValue("")),
    charCodeAt: reading(asUnit, constantNumber(NaN)),
    codePointAt: reading(asCodePoint, UNDEFINED),
    concat: (m, args, receiver) => concatenate(m, [receiver, ...args]),
    endsWith: method(contains("endsWith")),
    includes: method(contains("includes")),
    indexOf: method(indexOf),
    isWellFormed: method((_, text) => booleanValue(call("eq", wellFormed(text), text))),
    lastIndexOf: method(lastIndexOf),
    padEnd: method(pad("end")),
    padStart: method(pad("start")),
    repeat: method(repeat),
    replace: patternMethod("replace", replace(false)),
    replaceAll: patternMethod("replaceAll", replace(true)),
    slice: method(slice),
    split: patternMethod("split", split),
    startsWith: method(contains("startsWith")),
    substr: method(substr),
    substring: method(substring),
    toLowerCase: changing((text) => call("changeCase", text, int(LOWER_CASE))),
    toString: changing((text) => text),
    toUpperCase: changing((text) => call("changeCase", text, int(UPPER_CASE))),
    toWellFormed: changing(wellFormed),
    trim: changing((text) => bytesBetween(text, call("trimStart", text), call("trimEnd", text))),
    trimEnd: changing((text) => bytesBetween(text, int(0), call("trimEnd", text))),
    trimStart: changing((text) => bytesBetween(text, call("trimStart", text))),
    valueOf: changing((text) => text),
  }),
  ...membersOf(String, {
    fromCharCode: fromCodes((_, number) => call("bitAnd", toInt32(number), int(0xffff))),
    fromCodePoint: fromCodes(codePointOf),
  }),
];
