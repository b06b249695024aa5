// Arrays that are fixed at build time and indexed at run time.
import { assumeRange, call, int, string } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { spanOf } from "../../../ir/expr/range.js";
import { SHORT_STRING_BYTES } from "../../../runtime/contract/abi.js";
import type { Range } from "../../../runtime/contract/column-type.js";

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

const bytesConstant = (bytes: Buffer): Expr => call("fromHex", string(bytes.toString("hex")));

function entryAt(words: BigInt64Array | Float64Array, index: Expr): Expr {
  return call("loadWord", bytesConstant(Buffer.from(words.buffer)), call("mul", index, int(8)));
}

export function rangeOfAll(values: Iterable<bigint>): Range {
  let [min, max]: (bigint | undefined)[] = [];
  for (const value of values) {
    if (min === undefined || value < min) min = value;
    if (max === undefined || value > max) max = value;
  }
  return { min: min ?? 0n, max: max ?? 0n };
}

/** `values[index]`, or the low 64 bits of it. It is some entry, or 0, if there is none at the index. */
export function integerAt(values: readonly (bigint | number)[], index: Expr): Expr {
  const words = BigInt64Array.from(values, BigInt);
  const { min, max } = rangeOfAll(words);
  return min === max ? int(min) : assumeRange(entryAt(words, index), spanOf(min, max, 0n));
}

export function floatAt(values: readonly number[], index: Expr): Expr {
  return call("floatFromBits", entryAt(Float64Array.from(values), index));
}

/** Where the entry at an index starts and ends, if entries of these sizes lie end to end. */
export function spanAt(sizes: readonly number[], index: Expr): [start: Expr, end: Expr] {
  let end = 0;
  const bounds = [0, ...sizes.map((size) => (end += size))];
  return [integerAt(bounds, index), integerAt(bounds, call("add", index, int(1)))];
}

export function bytesAt(values: readonly Uint8Array[], index: Expr): Expr {
  return call(
    "byteSlice",
    bytesConstant(Buffer.concat(values)),
    ...spanAt(
      values.map(({ length }) => length),
      index,
    ),
  );
}

export function stringAt(values: readonly string[], index: Expr): Expr {
  // The space keeps apart the halves of a surrogate pair that end one entry and start the next.
  const [start, end] = spanAt(
    values.map((value) => Buffer.byteLength(value) + 1),
    index,
  );
  return call("byteSlice", string(values.join(" ")), start, call("sub", end, int(1)));
}
