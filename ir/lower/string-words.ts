import { SHORT_STRING_BYTES } from "../../runtime/contract/abi.js";
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { runtime } from "./abi.js";
import { addressOf, lengthOf, lowBytesMask } from "./string-value.js";

function leadingBytes(k: Builder, text: Value): Value {
  return k.and(k.load("i64", addressOf(k, text)), lowBytesMask(k, k.min(lengthOf(k, text), SHORT_STRING_BYTES)));
}

export function keyWordOf(k: Builder, text: Value): Value {
  const length = lengthOf(k, text);
  return k.branch(
    k.compare("le", length, SHORT_STRING_BYTES),
    () => k.or(leadingBytes(k, text), k.shl(length, 56)),
    () => k.call(runtime("longKeyWord"), addressOf(k, text), length),
  );
}

/** The leading bytes, first on top, then a byte that is 1 more than their number, or 9 if more follow. */
export function sortWordOf(k: Builder, text: Value): Value {
  return k.or(k.unary("bswap", leadingBytes(k, text)), k.add(k.min(lengthOf(k, text), SHORT_STRING_BYTES + 1), 1));
}
