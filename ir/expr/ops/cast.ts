// The operations behind casts, decimal arithmetic and the stable hash. runtime/contract/library/decimal.ts describes most.
import { FUNCTIONS } from "../../../runtime/contract/library/decimal.js";
import { HASH_INCREMENT, HASH_MULTIPLIERS, HASH_SHIFTS } from "../../../runtime/contract/stable-hash.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { libraryOf } from "../../lower/abi.js";
import { buildString } from "../../lower/arena.js";
import { addressOf, lengthOf, lowBytesMask } from "../../lower/string-value.js";
import type { ValueType } from "../node.js";
import { define, signature, type Operation } from "./operation.js";

const native = libraryOf(FUNCTIONS);

/** What the printer of decimals may touch. */
const DECIMAL_TEXT_ROOM = 64;

/** Strings and wide integers are passed in two halves. */
function wordsOf(k: Builder, value: Value): Value[] {
  return value.type.scalar === "i128" ? [k.convert(value, "i64"), k.convert(k.lshr(value, 64), "i64")] : [value];
}

function library(name: keyof typeof FUNCTIONS, parameters: readonly ValueType[], result: ValueType): Operation {
  return {
    type: signature(parameters, result),
    costly: true,
    lower: (k, args) => k.call(native(name), ...args.flatMap((arg) => wordsOf(k, arg))),
  };
}

function absorb(k: Builder, state: Value, word: Value): Value {
  return HASH_SHIFTS.reduce(
    (x, shift, turn) => k.mul(k.xor(x, k.lshr(x, shift)), HASH_MULTIPLIERS[turn] ?? 1),
    k.xor(k.add(state, HASH_INCREMENT), word),
  );
}

export const CAST_OPS = {
  scaleRatio: library("scaleRatio", ["wide", "wide", "wide", "int", "int"], "wide"),
  parseScaled: library("parseScaled", ["string", "int", "int"], "wide"),
  scaleDouble: library("scaleDouble", ["int", "int", "int"], "wide"),
  parseNumeral: library("parseNumeral", ["string"], "int"),
  printScaled: define({
    type: signature(["wide", "int"], "string"),
    costly: true,
    allocates: true,
    lower: (k, [digits, scale], _, context) =>
      buildString(k, context, DECIMAL_TEXT_ROOM, (out) =>
        k.call(native("printScaled"), ...wordsOf(k, digits), scale, out),
      ),
  }),
  /** One step of the stable hash: a state and a word give the next state. */
  hashWord: define({ type: signature(["int", "int"], "int"), lower: (k, [state, word]) => absorb(k, state, word) }),
  /** The steps for all the bytes of a string, eight at a time, and the last ones filled with zeros. */
  hashBytes: define({
    type: signature(["int", "string"], "int"),
    costly: true,
    lower(k, [initial, bytes]) {
      const state = k.variable(initial);
      k.range(0, lengthOf(k, bytes), 8, (offset) => {
        const left = k.sub(lengthOf(k, bytes), offset);
        const mask = k.select(k.compare("lt", left, 8), lowBytesMask(k, k.and(left, 7)), -1);
        k.set(state, absorb(k, k.get(state), k.and(k.load("i64", k.add(addressOf(k, bytes), offset)), mask)));
      });
      return k.get(state);
    },
  }),
};
