import {
  HASH_INCREMENT,
  HASH_MULTIPLIERS,
  HASH_SHIFTS,
  HASH_TAGS,
  HASHED_NAN,
} from "../../runtime/contract/stable-hash.js";
import { isMissing } from "./helper-arguments.js";
import type { ColumnValue } from "./row-types.js";

function absorb(state: bigint, word: bigint | number): bigint {
  return HASH_SHIFTS.reduce(
    (x, shift, turn) => BigInt.asUintN(64, (x ^ (x >> BigInt(shift))) * (HASH_MULTIPLIERS[turn] ?? 1n)),
    BigInt.asUintN(64, (state + HASH_INCREMENT) ^ BigInt(word)),
  );
}

export const inCodePointOrder = (names: readonly string[]): string[] =>
  names.toSorted((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));

function* wordsOfBytes(tag: number, bytes: Uint8Array): Generator<bigint | number> {
  yield* [tag, bytes.length];
  const padded = Buffer.concat([bytes, Buffer.alloc(7)]);
  for (let at = 0; at < bytes.length; at += 8) yield padded.readBigUInt64LE(at);
}

function* wordsOf(value: unknown): Generator<bigint | number> {
  if (isMissing(value)) yield HASH_TAGS.null;
  else if (typeof value === "boolean") yield* [HASH_TAGS.boolean, Number(value)];
  else if (typeof value === "bigint") yield* [HASH_TAGS.bigint, value, value >> 64n];
  else if (typeof value === "string") yield* wordsOfBytes(HASH_TAGS.string, Buffer.from(value));
  else if (value instanceof Uint8Array) yield* wordsOfBytes(HASH_TAGS.bytes, value);
  else if (typeof value === "number") {
    yield HASH_TAGS.number;
    yield Number.isNaN(value) ? HASHED_NAN : new BigUint64Array(Float64Array.of(value + 0).buffer)[0]!;
  } else if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    yield* [HASH_TAGS.array, (value as unknown[]).length];
    for (const element of value as unknown[]) yield* wordsOf(element);
  } else if (Object.prototype.toString.call(value) === "[object Object]") {
    yield HASH_TAGS.object;
    for (const name of inCodePointOrder(Object.keys(value))) {
      const field: unknown = Reflect.get(value, name);
      for (const part of isMissing(field) ? [] : [name, field]) yield* wordsOf(part);
    }
    yield HASH_TAGS.null;
  } else {
    throw new TypeError(`Cannot hash ${Object.prototype.toString.call(value)}`);
  }
}

/** A bigint from 0 to 2^63 - 1 that depends only on the contents of the values, in any process and any release. */
export function hash(...values: ColumnValue[]): bigint {
  let state = 0n;
  for (const value of values) for (const word of wordsOf(value)) state = absorb(state, word);
  return BigInt.asUintN(63, state);
}
