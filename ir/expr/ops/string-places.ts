// Positions in UTF-16 units, as bytes. A unit's place is its offset, which for the second of a pair is that of its
// third byte. ir/expr/places.ts puts these together.
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { callBuilder, nativeArguments, textLibrary } from "../../lower/string-library.js";
import { placeOfUnit } from "../../lower/string-search.js";
import { addressOf, lengthOf, makeString, stringConstant } from "../../lower/string-value.js";
import { BUILDS, define, signature, type Operation } from "./operation.js";
import { LENGTHS } from "./string.js";

const ASCII = String.fromCharCode(...Array(128).keys());

const within = (k: Builder, offset: Value, limit: Value): Value => k.min(k.max(offset, 0), limit);

function isWithinPair(k: Builder, text: Value, place: Value): Value {
  return k.and(
    k.compare("lt", place, lengthOf(k, text)),
    k.compare("lt", k.load("i8", addressOf(k, text), place), -64),
  );
}

/** The string between two places. Only one that begins or ends within a pair is a copy. */
function cutting(halves: boolean): Operation {
  return {
    ...BUILDS,
    type: signature(["string", "int", "int"], "string"),
    halves,
    lower(k, [text, start, end], _, context) {
      const last = within(k, end, lengthOf(k, text));
      const first = within(k, start, last);
      return k.branch(
        k.or(isWithinPair(k, text, first), isWithinPair(k, text, last)),
        () => callBuilder(k, context, textLibrary("cutPairs"), [text, first, last, k.i64(halves ? 0 : 1)]),
        () => makeString(k, k.add(addressOf(k, text), first), k.sub(last, first)),
      );
    },
  };
}

export const STRING_PLACE_OPS = {
  /** The position is clamped to the string. */
  placeOf: define({
    type: signature(["string", "int"], "int"),
    range: () => LENGTHS,
    costly: true,
    lower: (k, [text, position]) => placeOfUnit(k, text, position),
  }),
  placeTable: define({
    ...BUILDS,
    type: signature(["string"], "string"),
    lower: (k, [text], _, context) => callBuilder(k, context, textLibrary("placeTable"), [text]),
  }),
  /** As `placeOf`, in constant time. The third argument is the string's `placeTable`. */
  placeByTable: define({
    type: signature(["string", "int", "string"], "int"),
    range: () => LENGTHS,
    lower(k, [text, position, table]) {
      const lookUp = (): Value => {
        const index = within(k, position, k.sub(k.lshr(lengthOf(k, table), 2), 1));
        return k.convertUnsigned(k.load("i32", addressOf(k, table), index), "i64");
      };
      return k.branch(k.compare("eq", lengthOf(k, table), 0), () => within(k, position, lengthOf(k, text)), lookUp);
    },
  }),
  cut: cutting(true),
  /** As `wellFormed` of `cut`, for a string that holds no half. */
  wellFormedCut: cutting(false),
  /** `codePointAt`. It is arbitrary at the end. */
  codeAt: define({
    type: signature(["string", "int"], "int"),
    range: () => ({ min: 0n, max: 0x10ffffn }),
    costly: true,
    lower(k, [text, place]) {
      const at = within(k, place, lengthOf(k, text));
      const byte = k.convertUnsigned(k.load("i8", addressOf(k, text), at), "i64");
      const decode = (): Value => k.call(textLibrary("codeAt"), ...nativeArguments(k, [text, at]));
      return k.branch(k.compare("lt", byte, ASCII.length), () => byte, decode);
    },
  }),
  /** `String.fromCodePoint`. */
  codeText: define({
    ...BUILDS,
    type: signature(["int"], "string"),
    halves: ([code]) => code!.range!.max >= 0xd800n && code!.range!.min <= 0xdfffn,
    lower: (k, [code], _, context) =>
      k.branch(
        k.compare("ult", code, ASCII.length),
        () => makeString(k, k.add(addressOf(k, stringConstant(k, ASCII)), code), 1),
        () => callBuilder(k, context, textLibrary("codeText"), [code]),
      ),
  }),
};
