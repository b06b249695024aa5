import { STRING_PADDING } from "../../runtime/contract/abi.js";
import type { Builder, Operand } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";

/** Bytes looked at or copied in one step. A step may start at a string's last byte, so padding must cover it. */
export const stepOf = ({ module }: Builder): number => (module.machine === "gpu" ? 1 : 32);

export function makeString(k: Builder, address: Value, length: Operand): Value {
  return k.or(k.convertUnsigned(address, "i128"), k.shl(k.convertUnsigned(k.i64(length), "i128"), 64));
}

export function addressOf(k: Builder, text: Value): Value {
  return k.convert(text, "i64");
}

export function lengthOf(k: Builder, text: Value): Value {
  return k.convert(k.lshr(text, 64), "i64");
}

/** The bytes of a string. Half of a surrogate pair has the three that its number would have in UTF-8. */
export function wtf8Of(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const half = (unit: number): Buffer => Buffer.of(0xed, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f));
  const pieces = text.split(/(\p{Surrogate})/u);
  return Buffer.concat(pieces.map((piece, index) => (index % 2 ? half(piece.charCodeAt(0)) : Buffer.from(piece))));
}

export function stringConstant(k: Builder, text: string): Value {
  const bytes = wtf8Of(text);
  return makeString(k, k.bytes(Buffer.concat([bytes, Buffer.alloc(STRING_PADDING)])), bytes.length);
}

/** A word with its low `count` bytes set, for a count from 0 to 7. */
export function lowBytesMask(k: Builder, count: Value): Value {
  return k.not(k.shl(-1, k.shl(count, 3)));
}
