// As runtime/native/library/text/wtf8.h: nothing here trusts its bytes, and all strings have padding.
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { buildString, copyBytes } from "../../ir/lower/arena.js";
import { addressOf } from "../../ir/lower/string-value.js";
import { deviceFunction, flag } from "./functions.js";

export const REPLACEMENT = 0xfffd;

export const byteAt = (k: Builder, address: Value, index: Operand = 0): Value =>
  k.convertUnsigned(k.load("i8", address, index), "i64");
export const continues = (k: Builder, byte: Value): Value => k.compare("eq", k.and(byte, 0xc0), 0x80);
export const isBetween = (k: Builder, code: Value, first: number, last: number): Value =>
  k.compare("ule", k.sub(code, first), last - first);

export const highOf = (k: Builder, code: Value): Value => k.or(k.and(k.lshr(k.sub(code, 0x10000), 10), 0x3ff), 0xd800);
export const lowOf = (k: Builder, code: Value): Value => k.or(k.and(code, 0x3ff), 0xdc00);

function countAtLeast(k: Builder, value: Value, bounds: readonly number[]): Value {
  return bounds.reduce((count, bound) => k.add(count, flag(k, k.compare("le", bound, value))), k.i64(0));
}

/** The bytes of the character at an address. */
export const widthAt = (k: Builder, at: Value): Value => k.add(countAtLeast(k, byteAt(k, at), [0xc0, 0xe0, 0xf0]), 1);

export const readCode = deviceFunction("readCode", ["i64"], "i64", (k, [at]) => {
  const [lead, width] = [byteAt(k, at), widthAt(k, at)];
  const code = k.variable(k.select(k.compare("eq", width, 1), lead, k.and(lead, k.lshr(0x7f, width))));
  k.range(1, width, 1, (index) => k.set(code, k.or(k.shl(k.get(code), 6), k.and(byteAt(k, at, index), 0x3f))));
  return k.get(code);
});

/** The offset of the character that ends at an offset, which is not 0. */
export const offsetBefore = deviceFunction("offsetBefore", ["i64", "i64"], "i64", (k, [text, end]) => {
  const at = k.variable(k.sub(end, 1));
  k.range(0, 3, 1, (_, { breakIf }) => {
    breakIf(k.or(k.compare("eq", k.get(at), 0), k.not(continues(k, byteAt(k, text, k.get(at))))));
    k.set(at, k.sub(k.get(at), 1));
  });
  return k.get(at);
});

/** Like the next two, it gives the end of what it wrote. */
export function putByte(k: Builder, out: Value, byte: Operand): Value {
  k.store(out, 0, k.convert(k.i64(byte), "i8"));
  return k.add(out, 1);
}

export const writeCode = deviceFunction("writeCode", ["i64", "i64"], "i64", (k, [out, code]) => {
  const more = countAtLeast(k, code, [0x80, 0x800, 0x10000]);
  const bitsFrom = (index: Operand): Value => k.lshr(code, k.mul(k.sub(more, index), 6));
  putByte(k, out, k.select(k.compare("eq", more, 0), code, k.or(k.lshr(0xff80, more), bitsFrom(0))));
  k.range(1, k.add(more, 1), 1, (index) => putByte(k, k.add(out, index), k.or(k.and(bitsFrom(index), 0x3f), 0x80)));
  return k.add(out, k.add(more, 1));
});

/** It copies nothing if `end` is before `start`. */
export function copyPart(k: Builder, out: Value, text: Value, start: Value, end: Value): Value {
  return copyBytes(k, out, k.add(text, start), k.max(k.sub(end, start), 0));
}

/** Builds a string last in the arena, and gives its start. */
export function build(k: Builder, context: Value, room: Operand, write: (out: Value) => Value): Value {
  return addressOf(k, buildString(k, context, room, write));
}
