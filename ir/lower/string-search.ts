import type { Expr } from "../expr/node.js";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { bytesEqual } from "./string-compare.js";
import { textLibrary } from "./string-library.js";
import { addressOf, lengthOf, stepOf, wtf8Of } from "./string-value.js";

/** The lanes of a mask, as bits, without those at or past `remaining`. */
export function bitsBefore(k: Builder, mask: Value, remaining: Value): Value {
  return k.and(k.maskBits(mask), k.not(k.shl(-1, k.min(remaining, stepOf(k)))));
}

function indexOfByte(k: Builder, text: Value, byte: number): Value {
  const length = lengthOf(k, text);
  const index = k.variable(length);
  k.range(0, length, stepOf(k), (offset, { breakIf }) => {
    const bits = k.maskBits(k.compare("eq", k.load("i8", addressOf(k, text), offset, stepOf(k)), byte));
    const isFound = k.compare("ne", bits, 0);
    k.when(isFound, () => k.set(index, k.add(offset, k.unary("cttz", bits))));
    breakIf(isFound);
  });
  return k.select(k.compare("lt", k.get(index), length), k.get(index), -1);
}

/** The first byte at which `part` starts, or -1. Bytes are compared only where the first and the last one match. */
export function byteIndexOf(k: Builder, text: Value, part: Value, partNode?: Expr): Value {
  const known = partNode?.kind === "constant" ? wtf8Of(partNode.value as string) : undefined;
  if (known?.length === 1) return indexOfByte(k, text, known[0]!);
  const signature: Signature = { name: "byteIndexOf", parameters: ["i64", "i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [text, textLength, part, partLength]) => {
    k.when(k.compare("eq", partLength, 0), () => k.return(k.i64(0)));
    const last = k.sub(partLength, 1);
    const starts = k.sub(textLength, last);
    const matchesByte = (at: Value, index: Value | number): Value =>
      k.compare("eq", k.load("i8", at, index, stepOf(k)), k.load("i8", part, index));
    k.range(0, starts, stepOf(k), (offset) => {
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

/** See the operation `byteMarks`. */
export function marksOfByte(k: Builder, text: Value, byte: Value): Value {
  const [length, step] = [lengthOf(k, text), stepOf(k)];
  const [near, far] = [k.i64(0), k.min(length, step)].map((offset) =>
    k.maskBits(k.compare("eq", k.load("i8", k.add(addressOf(k, text), offset), 0, step), k.convert(byte, "i8"))),
  );
  const seen = Math.min(2 * step, 63);
  const end = k.shl(1, k.min(length, seen));
  return k.and(k.or(k.and(k.or(near!, k.shl(far!, step)), k.sub(end, 1)), end), (1n << BigInt(seen)) - 1n);
}

const startsCharacter = (k: Builder, bytes: Value): Value => k.compare("lt", -65, bytes);
export const startsPair = (k: Builder, bytes: Value): Value => k.compare("ule", 0xf0, bytes);

export function countCharacters(k: Builder, text: Value, what: "units" | "codePoints"): Value {
  const length = lengthOf(k, text);
  const total = k.variable(0);
  k.range(0, length, stepOf(k), (offset) => {
    const bytes = k.load("i8", addressOf(k, text), offset, stepOf(k));
    for (const counts of what === "units" ? [startsCharacter, startsPair] : [startsCharacter])
      k.set(total, k.add(k.get(total), k.unary("ctpop", bitsBefore(k, counts(k, bytes), k.sub(length, offset)))));
  });
  return k.get(total);
}

/** Within ASCII text a unit is a byte. Units are counted only if anything else comes before the position. */
export function placeOfUnit(k: Builder, text: Value, position: Value): Value {
  const [address, length] = [addressOf(k, text), lengthOf(k, text)];
  const limit = k.min(k.max(position, 0), length);
  const place = k.variable(limit);
  k.range(0, limit, stepOf(k), (offset, { breakIf }) => {
    const others = bitsBefore(k, k.compare("lt", k.load("i8", address, offset, stepOf(k)), 0), k.sub(limit, offset));
    const isMixed = k.compare("ne", others, 0);
    k.when(isMixed, () => k.set(place, k.call(textLibrary("placeOfUnit"), address, length, position)));
    breakIf(isMixed);
  });
  return k.get(place);
}
