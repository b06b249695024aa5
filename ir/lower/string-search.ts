import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { bytesEqual } from "./string-compare.js";
import { addressOf, lengthOf } from "./string-value.js";

/** Bytes looked at in one step. A step may start at a string's last byte, so padding must cover it. */
const STEP = 32;

/** The lanes of a mask, as bits, without those at or past `remaining`. */
function bitsBefore(k: Builder, mask: Value, remaining: Value): Value {
  return k.and(k.maskBits(mask), k.not(k.shl(-1, k.min(remaining, STEP))));
}

/** Finds the places where both the first and the last byte match, and compares only there. */
export function includes(k: Builder, text: Value, part: Value): Value {
  const signature: Signature = { name: "includes", parameters: ["i64", "i64", "i64", "i64"], result: "i1" };
  k.module.define(signature, false, (k, [text, textLength, part, partLength]) => {
    k.when(k.compare("eq", partLength, 0), () => k.return(k.constant("i1", 1)));
    const last = k.sub(partLength, 1);
    const starts = k.sub(textLength, last);
    const matchesByte = (at: Value, index: Value | number): Value =>
      k.compare("eq", k.load("i8", at, index, STEP), k.load("i8", part, index));
    k.range(0, starts, STEP, (offset) => {
      const at = k.add(text, offset);
      const candidates = k.variable(
        bitsBefore(k, k.and(matchesByte(at, 0), matchesByte(at, last)), k.sub(starts, offset)),
      );
      k.loop(({ breakIf }) => {
        const bits = k.get(candidates);
        breakIf(k.compare("eq", bits, 0));
        k.when(bytesEqual(k, k.add(at, k.unary("cttz", bits)), part, last), () => k.return(k.constant("i1", 1)));
        k.set(candidates, k.and(bits, k.sub(bits, 1)));
      });
    });
    return k.constant("i1", 0);
  });
  return k.call(signature, addressOf(k, text), lengthOf(k, text), addressOf(k, part), lengthOf(k, part));
}

const startsCharacter = (k: Builder, bytes: Value): Value => k.compare("lt", -65, bytes);
const startsPair = (k: Builder, bytes: Value): Value => k.compare("ule", 0xf0, bytes);

export function utf16Length(k: Builder, text: Value): Value {
  const length = lengthOf(k, text);
  const units = k.variable(0);
  k.range(0, length, STEP, (offset) => {
    const bytes = k.load("i8", addressOf(k, text), offset, STEP);
    const count = (mask: Value): Value => k.unary("ctpop", bitsBefore(k, mask, k.sub(length, offset)));
    k.set(units, k.add(k.get(units), k.add(count(startsCharacter(k, bytes)), count(startsPair(k, bytes)))));
  });
  return k.get(units);
}

export function utf16ToByteOffset(k: Builder, text: Value, wanted: Value): Value {
  const units = k.variable(0);
  const offset = k.variable(0);
  k.range(0, lengthOf(k, text), 1, (index, { breakIf }) => {
    const byte = k.load("i8", addressOf(k, text), index);
    const starts = startsCharacter(k, byte);
    breakIf(k.and(starts, k.compare("le", wanted, k.get(units))));
    k.set(units, k.add(k.get(units), k.add(k.maskBits(starts), k.maskBits(startsPair(k, byte)))));
    k.set(offset, k.add(index, 1));
  });
  return k.get(offset);
}
