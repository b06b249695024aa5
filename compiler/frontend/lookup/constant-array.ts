// Arrays that are fixed at build time and indexed at run time. They live in string constants, which must be
// valid UTF-8, so integers are spread over the low seven bits of bytes.
import { call, int, string } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { SHORT_STRING_BYTES } from "../../../runtime/contract/abi.js";

const LOW_BITS = 0x007f7f7f7f7f7f7fn;
const FIRST_BITS = 0x0001010101010101n;
const ENTRY_BYTES = 2 * SHORT_STRING_BYTES;

const masked = (word: Expr, mask: bigint): Expr => call("bitAnd", word, int(mask));

/** Seven bytes of a string from `start`, or as many as it has, with their number in the top byte. */
export function wordAt(text: Expr, start: Expr): Expr {
  return call("keyWord", call("byteSlice", text, start, call("add", start, int(SHORT_STRING_BYTES))));
}

/** What `wordAt` gives. */
export function wordOf(bytes: Buffer, start: number): bigint {
  const word = Buffer.alloc(8);
  word[7] = bytes.subarray(start, start + SHORT_STRING_BYTES).copy(word);
  return word.readBigInt64LE();
}

/** `values[index]`. An entry's first word has the low bits of seven bytes, and its second has all other bits. */
export function integerAt(values: readonly bigint[], index: Expr): Expr {
  const bytes = Buffer.alloc(values.length * ENTRY_BYTES + 1);
  values.forEach((value, at) => {
    const rest = ((value >> 7n) & FIRST_BITS) | (((value >> 56n) & 15n) << 1n) | (((value >> 60n) & 15n) << 9n);
    bytes.writeBigInt64LE(value & LOW_BITS, at * ENTRY_BYTES);
    bytes.writeBigInt64LE(rest, at * ENTRY_BYTES + SHORT_STRING_BYTES);
  });
  const table = string(bytes.toString("latin1"));
  const start = call("mul", index, int(ENTRY_BYTES));
  const rest = wordAt(table, call("add", start, int(SHORT_STRING_BYTES)));
  const moved = (mask: bigint, distance: number): Expr => call("shl", masked(rest, mask), int(distance));
  return [
    masked(wordAt(table, start), LOW_BITS),
    moved(FIRST_BITS, 7),
    moved(15n << 1n, 55),
    moved(15n << 9n, 51),
  ].reduce((a, b) => call("bitOr", a, b));
}

/** `values[index]`. */
export function stringAt(values: readonly string[], index: Expr): Expr {
  let offset = 0n;
  const spans = values.map((value) => {
    const start = offset;
    offset += BigInt(Buffer.byteLength(value));
    return start | (offset << 32n);
  });
  const span = integerAt(spans, index);
  return call("byteSlice", string(values.join("")), masked(span, 0xffffffffn), call("shr", span, int(32)));
}
