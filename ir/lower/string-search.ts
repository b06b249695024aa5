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

/** The first byte at which `part` starts, or -1. Bytes are compared only where the first and the last one match. */
export function byteIndexOf(k: Builder, text: Value, part: Value): Value {
  const signature: Signature = { name: "byteIndexOf", parameters: ["i64", "i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [text, textLength, part, partLength]) => {
    k.when(k.compare("eq", partLength, 0), () => k.return(k.i64(0)));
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
        const index = k.add(offset, k.unary("cttz", bits));
        k.when(bytesEqual(k, k.add(text, index), part, last), () => k.return(index));
        k.set(candidates, k.and(bits, k.sub(bits, 1)));
      });
    });
    return k.i64(-1);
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

/** Within ASCII text a unit is a byte. Only from the first step that holds anything else are units counted. */
export function utf16ToByteOffset(k: Builder, text: Value, wanted: Value): Value {
  const [address, length] = [addressOf(k, text), lengthOf(k, text)];
  const limit = k.min(k.max(wanted, 0), length);
  const result = k.variable(limit);
  k.range(0, limit, STEP, (offset, { breakIf }) => {
    const others = bitsBefore(k, k.compare("lt", k.load("i8", address, offset, STEP), 0), k.sub(limit, offset));
    const isMixed = k.compare("ne", others, 0);
    k.when(isMixed, () => {
      const rest = bytesOfUnits(k, k.add(address, offset), k.sub(length, offset), k.sub(wanted, offset));
      k.set(result, k.add(offset, rest));
    });
    breakIf(isMixed);
  });
  return k.get(result);
}

function bytesOfUnits(k: Builder, address: Value, length: Value, wanted: Value): Value {
  const signature: Signature = { name: "bytesOfUnits", parameters: ["i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [address, length, wanted]) => {
    const units = k.variable(0);
    k.range(0, length, 1, (index) => {
      const byte = k.load("i8", address, index);
      const starts = startsCharacter(k, byte);
      k.when(k.and(starts, k.compare("le", wanted, k.get(units))), () => k.return(index));
      k.set(units, k.add(k.get(units), k.add(k.maskBits(starts), k.maskBits(startsPair(k, byte)))));
    });
    return length;
  });
  return k.call(signature, address, length, wanted);
}
