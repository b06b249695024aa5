import { STRING_PADDING } from "../../runtime/contract/abi.js";
import type { Expr } from "../expr/node.js";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { addressOf, lengthOf, wtf8Of } from "./string-value.js";

/** The index of the first byte that differs. It is `length` or more if none does. */
function mismatch(k: Builder, a: Value, b: Value, length: Value): Value {
  const signature: Signature = { name: "mismatch", parameters: ["i64", "i64", "i64"], result: "i64" };
  k.module.define(signature, false, (k, [a, b, length]) => {
    k.range(0, length, 8, (index) => {
      const difference = k.xor(k.load("i64", k.add(a, index)), k.load("i64", k.add(b, index)));
      k.when(k.compare("ne", difference, 0), () => k.return(k.add(index, k.lshr(k.unary("cttz", difference), 3))));
    });
    return length;
  });
  return k.call(signature, a, b, length);
}

export function bytesEqual(k: Builder, a: Value, b: Value, length: Value): Value {
  return k.compare("le", length, mismatch(k, a, b, length));
}

/** The bytes of a constant that is short enough to be compared without checking the length first. */
function shortConstant(node: Expr | undefined): Buffer | undefined {
  const bytes = node?.kind === "constant" ? wtf8Of(node.value as string) : undefined;
  return bytes && bytes.length <= STRING_PADDING ? bytes : undefined;
}

/** Whether `fits` holds and the bytes at `address` are those of `part`. */
function matchesAt(k: Builder, fits: Value, address: Value, part: Value, partNode: Expr | undefined): Value {
  const bytes = shortConstant(partNode);
  if (!bytes) {
    const compare = (): Value => bytesEqual(k, address, addressOf(k, part), lengthOf(k, part));
    return k.branch(fits, compare, () => k.constant("i1", 0));
  }
  let matches = fits;
  for (let offset = 0; offset < bytes.length; offset += 8) {
    const word = Buffer.alloc(8);
    const mask = (1n << BigInt(8 * bytes.copy(word, 0, offset))) - 1n;
    matches = k.and(matches, k.compare("eq", k.and(k.loadField("i64", address, offset), mask), word.readBigInt64LE()));
  }
  return matches;
}

/** `nodes` are the expressions that gave the strings, so that a constant is compared inline. */
export function stringsEqual(k: Builder, a: Value, b: Value, nodes: readonly Expr[] = []): Value {
  const fits = k.compare("eq", lengthOf(k, a), lengthOf(k, b));
  if (shortConstant(nodes[0])) return matchesAt(k, fits, addressOf(k, b), a, nodes[0]);
  return matchesAt(k, fits, addressOf(k, a), b, nodes[1]);
}

export function hasPrefix(k: Builder, text: Value, prefix: Value, prefixNode: Expr): Value {
  return matchesAt(k, k.compare("le", lengthOf(k, prefix), lengthOf(k, text)), addressOf(k, text), prefix, prefixNode);
}

export function hasSuffix(k: Builder, text: Value, suffix: Value, suffixNode: Expr): Value {
  const start = k.sub(lengthOf(k, text), lengthOf(k, suffix));
  return matchesAt(k, k.compare("le", 0, start), k.add(addressOf(k, text), k.max(start, 0)), suffix, suffixNode);
}

function compareBy(k: Builder, a: Value, b: Value, rank: (byte: Value) => Value): Value {
  const common = k.min(lengthOf(k, a), lengthOf(k, b));
  const index = mismatch(k, addressOf(k, a), addressOf(k, b), common);
  const rankIn = (text: Value): Value => rank(k.convertUnsigned(k.load("i8", addressOf(k, text), index), "i64"));
  return k.select(k.compare("lt", index, common), k.sub(rankIn(a), rankIn(b)), k.sub(lengthOf(k, a), lengthOf(k, b)));
}

/** Negative, zero or positive. */
export function compareCodePoints(k: Builder, a: Value, b: Value): Value {
  return compareBy(k, a, b, (byte) => byte);
}

/** In UTF-16, U+E000 to U+FFFF (lead bytes EE and EF) come after the surrogates of all higher code points. */
export function compareUtf16(k: Builder, a: Value, b: Value): Value {
  return compareBy(k, a, b, (byte) => k.select(k.compare("eq", k.or(byte, 1), 0xef), k.add(byte, 0x10), byte));
}
