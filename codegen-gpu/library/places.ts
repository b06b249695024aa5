// UTF-16 units, their places, and the halves of surrogate pairs.
import type { Builder, FunctionBody } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { startsPair } from "../../ir/lower/string-search.js";
import { textLibrary } from "../../ir/lower/string-library.js";
import { countCharacters } from "../../ir/lower/string-search.js";
import { makeString } from "../../ir/lower/string-value.js";
import type { FUNCTIONS as REGEX } from "../../runtime/contract/library/regex.js";
import type { FUNCTIONS } from "../../runtime/contract/library/text.js";
import { repeatWhile, returnIf, type DeviceFunctions } from "./functions.js";
import {
  build,
  byteAt,
  continues,
  copyPart,
  highOf,
  isBetween,
  lowOf,
  putByte,
  readCode,
  REPLACEMENT,
  writeCode,
} from "./wtf8.js";

const HALF_OF_PAIR = 2;
const HALF_BYTES = 3;

function isWithinPair(k: Builder, text: Value, length: Value, place: Value): Value {
  const isInside = k.and(k.compare("le", HALF_OF_PAIR, place), k.compare("le", k.add(place, HALF_OF_PAIR), length));
  return k.branch(
    isInside,
    () => startsPair(k, byteAt(k, text, k.sub(place, HALF_OF_PAIR))),
    () => isInside,
  );
}

const pairAround = (k: Builder, text: Value, place: Value): Value =>
  readCode(k, k.add(text, k.sub(place, HALF_OF_PAIR)));

function forEachPlace(k: Builder, text: Value, length: Value, visit: (place: Value) => void): void {
  k.range(0, length, 1, (at) =>
    k.when(k.or(k.not(continues(k, byteAt(k, text, at))), isWithinPair(k, text, length, at)), () => visit(at)),
  );
}

/** Whether a half starts at an offset, with its second byte in a range. */
function isHalfAt(k: Builder, text: Value, length: Value, at: Value, first: number = 0xa0, last: number = 0xff): Value {
  const starts = k.and(k.compare("le", k.add(at, HALF_BYTES), length), k.compare("eq", byteAt(k, text, at), 0xed));
  return k.and(starts, isBetween(k, byteAt(k, text, k.add(at, 1)), first, last));
}

/** Copies a text, but each stretch of `width` bytes at which `test` holds is rewritten. Without one, it gives null. */
function rewriting(
  width: number,
  test: (k: Builder, text: Value, length: Value, at: Value) => Value,
  rewrite: (k: Builder, out: Value, from: Value) => Value,
): FunctionBody {
  return (k, [context, text, length]) => {
    const isFound = k.variable(k.constant("i1", 0));
    k.range(0, length, 1, (at) => k.set(isFound, k.or(k.get(isFound), test(k, text, length, at))));
    returnIf(k, k.not(k.get(isFound)), () => 0);
    return build(k, context, k.add(length, k.lshr(length, 1)), (start) => {
      const [at, out] = [k.variable(0), k.variable(start)];
      repeatWhile(
        k,
        () => k.compare("lt", k.get(at), length),
        () => {
          const [from, holds] = [k.add(text, k.get(at)), test(k, text, length, k.get(at))];
          k.set(
            out,
            k.branch(
              holds,
              () => rewrite(k, k.get(out), from),
              () => putByte(k, k.get(out), byteAt(k, from)),
            ),
          );
          k.set(at, k.add(k.get(at), k.select(holds, width, 1)));
        },
      );
      return k.get(out);
    });
  };
}

export const PLACE_FUNCTIONS: DeviceFunctions<typeof FUNCTIONS & typeof REGEX> = {
  countUnits: (k, [text, length]) => countCharacters(k, makeString(k, text, length), "units"),
  placeOfUnit(k, [text, length, unit]) {
    const left = k.variable(unit);
    forEachPlace(k, text, length, (place) => {
      returnIf(k, k.compare("le", k.get(left), 0), () => place);
      k.set(left, k.sub(k.get(left), 1));
    });
    return length;
  },
  placeTable(k, [context, text, length]) {
    const bits = k.variable(0);
    k.range(0, length, 1, (at) => k.set(bits, k.or(k.get(bits), byteAt(k, text, at))));
    const isMixed = k.compare("le", 0x80, k.get(bits));
    return build(k, context, k.select(isMixed, k.shl(k.add(length, 1), 2), 0), (start) => {
      const out = k.variable(start);
      const add = (place: Value): void => {
        k.store(k.get(out), 0, k.convert(place, "i32"));
        k.set(out, k.add(k.get(out), 4));
      };
      k.when(isMixed, () => {
        forEachPlace(k, text, length, add);
        add(length);
      });
      return k.get(out);
    });
  },
  codeAt(k, [text, length, place]) {
    returnIf(k, isWithinPair(k, text, length, place), () => lowOf(k, pairAround(k, text, place)));
    const code = readCode(k, k.add(text, place));
    return k.select(k.compare("le", code, 0x10ffff), code, 0);
  },
  cutPairs: (k, [context, text, length, start, end, replaces]) =>
    build(k, context, k.add(k.sub(end, start), 2 * HALF_BYTES), (first) => {
      const splits = (place: Value): Value => k.and(k.compare("lt", start, end), isWithinPair(k, text, length, place));
      const putHalf = (out: Value, place: Value, halfOf: typeof lowOf): Value => {
        const half = (): Value =>
          k.select(k.compare("ne", replaces, 0), REPLACEMENT, halfOf(k, pairAround(k, text, place)));
        return k.branch(
          splits(place),
          () => writeCode(k, out, half()),
          () => out,
        );
      };
      const cutOff = (place: Value): Value => k.select(splits(place), HALF_OF_PAIR, 0);
      const middle = copyPart(
        k,
        putHalf(first, start, lowOf),
        text,
        k.add(start, cutOff(start)),
        k.sub(end, cutOff(end)),
      );
      return putHalf(middle, end, highOf);
    }),
  regexCut: (k, [context, text, length, start, end]) =>
    k.call(textLibrary("cutPairs"), context, text, length, start, end, 0),
  codeText: (k, [context, code]) => build(k, context, 4, (out) => writeCode(k, out, k.and(code, 0xffffffff))),

  findHalf(k, [text, length]) {
    k.range(0, length, 1, (at) => returnIf(k, isHalfAt(k, text, length, at), () => at));
    return length;
  },
  replaceHalves: (k, [text, length]) =>
    k.range(0, length, 1, (at) =>
      k.when(isHalfAt(k, text, length, at), () => writeCode(k, k.add(text, at), REPLACEMENT)),
    ),
  splitPairs: rewriting(
    2 * HALF_OF_PAIR,
    (k, text, length, at) => isWithinPair(k, text, length, k.add(at, HALF_OF_PAIR)),
    (k, out, from) => writeCode(k, writeCode(k, out, highOf(k, readCode(k, from))), lowOf(k, readCode(k, from))),
  ),
  joinPairs: rewriting(
    2 * HALF_BYTES,
    (k, text, length, at) =>
      k.and(isHalfAt(k, text, length, at, 0xa0, 0xaf), isHalfAt(k, text, length, k.add(at, HALF_BYTES), 0xb0)),
    (k, out, from) => {
      const bitsAt = (offset: number): Value => k.and(readCode(k, k.add(from, offset)), 0x3ff);
      return writeCode(k, out, k.add(k.or(k.shl(bitsAt(0), 10), bitsAt(HALF_BYTES)), 0x10000));
    },
  ),
};
