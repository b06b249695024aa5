// Operations on strings whose characters are code points, as in SQL.
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { buildString } from "../../lower/arena.js";
import { byteIndexOf } from "../../lower/string-search.js";
import { addressOf, lengthOf, makeString, stepOf } from "../../lower/string-value.js";
import { BUILDS, define, signature } from "./operation.js";
import { LENGTHS } from "./string.js";

const byteOf = (k: Builder, text: Value, offset: Value): Value =>
  k.convertUnsigned(k.load("i8", addressOf(k, text), offset), "i64");

/** The offset after the character at an offset. Four bits of the constant stand for each top half of a first byte. */
function stepOver(k: Builder, text: Value, offset: Value): Value {
  const shift = k.and(k.lshr(byteOf(k, text, offset), 2), 0x3c);
  return k.min(k.add(offset, k.and(k.lshr(k.i64(0x4322111111111111n), shift), 7)), lengthOf(k, text));
}

function lowerOffset(k: Builder, text: Value, index: Value): Value {
  const [offset, left] = [k.variable(k.i64(0)), k.variable(index)];
  k.loop(({ breakIf }) => {
    breakIf(k.or(k.compare("le", k.get(left), 0), k.compare("le", lengthOf(k, text), k.get(offset))));
    // A run of ASCII is passed a word at a time.
    const word = k.load("i64", k.add(addressOf(k, text), k.get(offset)));
    const isAscii = k.compare("eq", k.and(word, BigInt.asIntN(64, 0x8080808080808080n)), 0);
    const count = k.select(isAscii, k.min(k.get(left), 8), 1);
    k.set(offset, k.select(isAscii, k.add(k.get(offset), count), stepOver(k, text, k.get(offset))));
    k.set(left, k.sub(k.get(left), count));
  });
  return k.min(k.get(offset), lengthOf(k, text));
}

const restOf = (k: Builder, text: Value, offset: Value): Value =>
  makeString(k, k.add(addressOf(k, text), offset), k.sub(lengthOf(k, text), offset));

/** How many bytes at the start of a pattern stand for themselves, up to one step of them. */
function plainRunOf(k: Builder, pattern: Value, escape: Value): Value {
  const bytes = k.load("i8", addressOf(k, pattern), 0, stepOf(k));
  const signs = [0x25, 0x5f, k.convert(escape, "i8")].map((sign) => k.compare("eq", bytes, sign));
  const bits = k.or(k.maskBits(signs.reduce((a, b) => k.or(a, b))), 1n << BigInt(stepOf(k)));
  return k.min(k.unary("cttz", bits), lengthOf(k, pattern));
}

/**
 * A `%` searches for the plain text after it. After a mismatch only the last `%` searches on, so the work is at most
 * the product of the lengths.
 */
function lowerLike(k: Builder, text: Value, pattern: Value, escape: Value): Value {
  const [at, place] = [k.variable(k.i64(0)), k.variable(k.i64(0))];
  const [retryAt, retryPlace] = [k.variable(k.i64(0)), k.variable(k.i64(-1))];
  k.loop(({ breakIf }) => {
    const [i, j] = [k.get(at), k.get(place)];
    const isEscaped = k.and(k.compare("lt", j, lengthOf(k, pattern)), k.compare("eq", byteOf(k, pattern, j), escape));
    const own = k.add(j, k.convertUnsigned(isEscaped, "i64"));
    const [hasText, hasPattern] = [k.compare("lt", i, lengthOf(k, text)), k.compare("lt", own, lengthOf(k, pattern))];
    const wanted = byteOf(k, pattern, own);
    const is = (sign: string): Value =>
      k.and(k.and(hasPattern, k.not(isEscaped)), k.compare("eq", wanted, sign.charCodeAt(0)));
    const [isAny, isOne] = [is("%"), is("_")];
    const matches = k.and(k.and(hasText, hasPattern), k.or(isOne, k.compare("eq", wanted, byteOf(k, text, i))));
    const goesOn = k.or(isAny, matches);
    breakIf(k.not(k.or(goesOn, k.and(hasText, k.compare("le", 0, k.get(retryPlace))))));
    const goTo = (offset: Value, next: Value): void => {
      k.set(at, offset);
      k.set(place, next);
    };
    const seek = (): void => {
      const rest = restOf(k, pattern, k.add(j, 1));
      const run = plainRunOf(k, rest, escape);
      const index = byteIndexOf(k, restOf(k, text, i), makeString(k, addressOf(k, rest), run));
      const isMissing = k.compare("lt", index, 0);
      const isSettled = k.or(isMissing, k.compare("eq", lengthOf(k, rest), 0));
      k.set(retryAt, k.add(i, index));
      k.set(retryPlace, j);
      // Past the end of the pattern, nothing matches.
      const next = k.select(isMissing, k.add(lengthOf(k, pattern), 1), k.add(k.add(j, 1), run));
      goTo(k.select(isSettled, lengthOf(k, text), k.add(k.get(retryAt), run)), next);
    };
    k.when(isAny, seek, () =>
      k.when(
        matches,
        () => goTo(k.select(isOne, stepOver(k, text, i), k.add(i, 1)), k.add(own, 1)),
        () => goTo(stepOver(k, text, k.get(retryAt)), k.get(retryPlace)),
      ),
    );
  });
  return k.and(k.compare("eq", k.get(at), lengthOf(k, text)), k.compare("eq", k.get(place), lengthOf(k, pattern)));
}

function lowerReversal(k: Builder, text: Value, target: Value): Value {
  const end = k.add(target, lengthOf(k, text));
  const offset = k.variable(k.i64(0));
  k.loop(({ breakIf }) => {
    const start = k.get(offset);
    breakIf(k.compare("le", lengthOf(k, text), start));
    const next = stepOver(k, text, start);
    k.range(start, next, 1, (at) => k.store(k.sub(end, next), k.sub(at, start), k.load("i8", addressOf(k, text), at)));
    k.set(offset, next);
  });
  return end;
}

export const CODE_POINT_OPS = {
  /** The offset of the code point at an index, which is clamped to the string. */
  codePointOffset: define({
    type: signature(["string", "int"], "int"),
    fold: (text: string, index: bigint) =>
      BigInt(Buffer.byteLength([...text].slice(0, Math.max(Number(index), 0)).join(""))),
    range: () => LENGTHS,
    costly: true,
    lower: (k, [text, index]) => lowerOffset(k, text, index),
  }),
  /** `(text, pattern, escape)`: SQL's LIKE. The escape is a byte, or -1. */
  like: define({
    type: signature(["string", "string", "int"], "bool"),
    costly: true,
    lower: (k, [text, pattern, escape]) => lowerLike(k, text, pattern, escape),
  }),
  reverseCodePoints: define({
    ...BUILDS,
    type: signature(["string"], "string"),
    lower: (k, [text], _, context) =>
      buildString(k, context, lengthOf(k, text), (target) => lowerReversal(k, text, target)),
  }),
};
