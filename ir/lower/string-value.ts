import { STRING_PADDING } from "../../runtime/contract/abi.js";
import type { Builder, Operand } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";

export function makeString(k: Builder, address: Value, length: Operand): Value {
  return k.or(k.convertUnsigned(address, "i128"), k.shl(k.convertUnsigned(k.i64(length), "i128"), 64));
}

export function addressOf(k: Builder, text: Value): Value {
  return k.convert(text, "i64");
}

export function lengthOf(k: Builder, text: Value): Value {
  return k.convert(k.lshr(text, 64), "i64");
}

export function stringConstant(k: Builder, text: string): Value {
  const bytes = Buffer.from(text);
  return makeString(k, k.bytes(Buffer.concat([bytes, Buffer.alloc(STRING_PADDING)])), bytes.length);
}

/** A word with its low `count` bytes set, for a count from 0 to 7. */
export function lowBytesMask(k: Builder, count: Value): Value {
  return k.not(k.shl(-1, k.shl(count, 3)));
}
