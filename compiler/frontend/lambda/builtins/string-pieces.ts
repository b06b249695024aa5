// `split` and the replaces, which cut a string where a pattern matches.
import { and, assumeRange, bool, call, FALSE, int, not, or, select, TRUE } from "../../../../ir/expr/build.js";
import { joinPairs, mayHoldHalves } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { afterCharacter, bytesBetween, END } from "../../../../ir/expr/places.js";
import { callValue } from "../calls.js";
import { concatenate, toComparableString, toNumber, withDefault } from "../convert.js";
import type { Machine } from "../machine.js";
import { toInt32 } from "../numbers.js";
import { isNegative } from "../positions.js";
import { lesser } from "../sequences/reading.js";
import { executeIf, forEachElement } from "../sequences/iteration.js";
import { cursorValue, type Cursor } from "../sequences/lazy.js";
import { INDEXES } from "../sequences/sequence.js";
import {
  constantNumber,
  floatOf,
  holdsWhere,
  numberValue,
  stringValue,
  textValue,
  typeOfAtom,
  UNDEFINED,
  type Value,
} from "../value.js";
import { isEmpty, type StringFunction } from "./string-method.js";
import { searchOf, unitsIn, type Search } from "./string-search.js";

const plus = (a: Expr, b: Expr): Expr => call("add", a, b);

/**
 * What lies between the matches, for the rows where `cuts` holds, and else the whole text. An empty pattern also
 * matches at both ends, which `split` does not count.
 */
function pieces({ text, pattern, isLoose }: Search, cuts: Expr, limit: Expr, ends: "counted" | "skipped"): Cursor {
  const [length, isUnits] = [call("byteLength", text), and(cuts, isEmpty(pattern))];
  const last = ends === "skipped" ? select(isUnits, plus(length, int(-1)), length) : length;
  return {
    initial: [int(0)],
    step([start], index) {
      const found = select(cuts, call("byteIndex", bytesBetween(text, start!), pattern), int(-1));
      const unitEnd = select(
        and(bool(ends === "counted"), call("eq", index, int(0))),
        start!,
        afterCharacter(text, start!),
      );
      const end = select(isUnits, unitEnd, select(isNegative(found), int(END), plus(start!, found)));
      return {
        has: and(call("le", start!, last), call("lt", index, limit)),
        element: () => textValue(joinPairs(bytesBetween(text, start!, end), isLoose)),
        next: [plus(end, call("byteLength", pattern))],
      };
    },
  };
}

/** As `pieces`, for one byte. It keeps the marks of those ahead, so that a short piece needs no search of its own. */
function piecesByByte({ text, pattern }: Search, byte: number, limit: Expr): Cursor {
  return {
    initial: [int(0), int(0)],
    step([start, kept], index) {
      const rest = bytesBetween(text, start!);
      const marks = select(call("eq", kept!, int(0)), call("byteMarks", rest, int(byte)), kept!);
      const found = call("byteIndex", rest, pattern);
      const far = select(isNegative(found), int(END), found);
      const size = select(call("eq", marks, int(0)), far, call("trailingZeros", marks));
      const passed = plus(size, int(1));
      return {
        has: and(call("le", start!, call("byteLength", text)), call("lt", index, limit)),
        element: () => textValue(bytesBetween(text, start!, plus(start!, size))),
        next: [plus(start!, passed), call("shr", marks, passed)],
      };
    },
  };
}

function onlyByteOf(pattern: Expr): number | undefined {
  const text = pattern.kind === "constant" ? (pattern.value as string) : "";
  return Buffer.byteLength(text) === 1 ? text.charCodeAt(0) : undefined;
}

export const split: StringFunction = (m, text, separator, most) => {
  const given = withDefault(m, most, () => constantNumber(-1));
  const limit = call("bitAnd", toInt32(toNumber(m, given)), int(0xffffffff));
  const cuts = not(holdsWhere(m.narrow(separator), ({ kind }) => kind === "undefined"));
  const search = searchOf(m, text, separator, true);
  const between = plus(call("countMatches", search.text, search.pattern), int(1));
  const count = select(cuts, select(isEmpty(search.pattern), call("utf16Length", text), between), int(1));
  const length = assumeRange(lesser(count, limit), INDEXES);
  const byte = cuts === TRUE && search.isLoose === FALSE ? onlyByteOf(search.pattern) : undefined;
  const cursor = byte === undefined ? pieces(search, cuts, limit, "skipped") : piecesByByte(search, byte, limit);
  return cursorValue(m, { ...cursor, length });
};

type Replacer = (position: Value) => Value;

function replaceFirstBy(m: Machine, whole: Expr, { text, pattern, isLoose }: Search, replacer: Replacer): Value {
  const start = call("byteIndex", text, pattern);
  const replaced = (): Value => {
    const sides = [bytesBetween(text, int(0), start), bytesBetween(text, plus(start, call("byteLength", pattern)))];
    const [before, after] = sides.map((side) => textValue(joinPairs(side, isLoose)));
    return concatenate(m, [before!, replacer(numberValue(unitsIn(text, int(0), start))), after!]);
  };
  return m.branch(isNegative(start), () => textValue(whole), replaced);
}

function replaceAllBy(m: Machine, search: Search, replacer: Replacer): Value {
  const [result, position] = [m.newCell(stringValue("")), m.newCell(constantNumber(0))];
  const pass = (passed: Expr, added: Value): void => {
    m.write(result, concatenate(m, [m.read(result), added]));
    const units = call("toFloat", call("utf16Length", passed));
    m.write(position, numberValue(call("fadd", floatOf(toNumber(m, m.read(position))), units)));
  };
  m.split(cursorValue(m, pieces(search, TRUE, int(END), "counted")), (all) => {
    forEachElement(m, all, (piece, index) => {
      executeIf(m, call("lt", int(0), index), () => pass(search.pattern, replacer(m.read(position))));
      pass(toComparableString(m, piece), piece);
    });
    return UNDEFINED;
  });
  return m.read(result);
}

export function replace(all: boolean): StringFunction {
  return (m, whole, sought, replacement) => {
    const search = searchOf(m, whole, sought, all);
    const byFunction = (): Value => {
      const match = textValue(toComparableString(m, sought));
      const replacer: Replacer = (position) =>
        callValue(m, replacement, UNDEFINED, [match, position, textValue(whole)]);
      return all ? replaceAllBy(m, search, replacer) : replaceFirstBy(m, whole, search, replacer);
    };
    const byTemplate = (): Value => {
      const template = toComparableString(m, replacement);
      const joins = or(search.isSplit, bool([whole, template].some(mayHoldHalves)));
      return textValue(joinPairs(call("replace", search.text, search.pattern, template, bool(all)), joins));
    };
    const isFunction = holdsWhere(m.narrow(replacement), (atom) => typeOfAtom(atom) === "function");
    return m.branch(isFunction, byFunction, byTemplate);
  };
}
