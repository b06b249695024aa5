import { and, call, constant, float, int, not, or, select } from "../../../ir/expr/build.js";
import type { Expr, Literal } from "../../../ir/expr/node.js";
import { wtf8Of } from "../../../ir/lower/string-value.js";
import { SHORT_STRING_BYTES } from "../../../runtime/contract/abi.js";
import { integerAt, stringAt, wordAt, wordOf } from "./constant-array.js";
import { mix, mixExpr, perfectHash } from "./perfect-hash.js";

/** Up to this many comparisons are faster than a look-up, as they run on several rows at once. */
export const MOST_COMPARISONS = 32;

const NAN_BITS = 0x7ff8000000000000n;

/** One column of a list: an expression, and the value that it has in each item. */
export interface Sought<Value = Literal> {
  readonly expr: Expr;
  readonly values: readonly Value[];
}

function equalsLiteral(expr: Expr, value: Literal): Expr {
  return Number.isNaN(value) ? not(call("eq", expr, expr)) : call("eq", expr, constant(expr.type, value));
}

function bitsOf(value: number): bigint {
  return Number.isNaN(value) ? NAN_BITS : new BigInt64Array(Float64Array.of(value + 0).buffer)[0]!;
}

/** The same test on integers or strings. Adding 0 turns -0 into 0. */
function normalized({ expr, values }: Sought): Sought<bigint | string> {
  if (expr.type === "bool") return { expr: select(expr, int(1), int(0)), values: values.map(BigInt) };
  if (expr.type !== "float") return { expr, values: values as readonly (bigint | string)[] };
  const bits = select(call("eq", expr, expr), call("floatBits", call("fadd", expr, float(0))), int(NAN_BITS));
  return { expr: bits, values: (values as readonly number[]).map(bitsOf) };
}

/** The words that a key is made of. */
function* wordsOf({ expr, values }: Sought<bigint | string>): Generator<Sought<bigint>> {
  if (expr.type !== "string") return yield { expr, values: values as readonly bigint[] };
  const texts = values.map((value) => wtf8Of(value as string));
  for (let start = 0; texts.some(({ length }) => length > start); start += SHORT_STRING_BYTES) {
    yield { expr: wordAt(expr, int(start)), values: texts.map((text) => wordOf(text, start)) };
  }
}

/** A hash that tells all `count` items apart. It reads only the words that help to. */
function fingerprint(keys: readonly Sought<bigint | string>[], count: number, seed = 0n): Sought<bigint> {
  let hash: Sought<bigint> = { expr: int(seed), values: new Array<bigint>(count).fill(seed) };
  let distinct = 1;
  for (const key of keys) {
    for (const word of wordsOf(key)) {
      const values = hash.values.map((value, at) => mix(value, word.values[at]!));
      const { size } = new Set(values);
      if (size > distinct) [hash, distinct] = [{ expr: mixExpr(hash.expr, word.expr), values }, size];
      if (distinct === count) return hash;
    }
  }
  return distinct === count ? hash : fingerprint(keys, count, seed + 1n);
}

function withoutRepeats(keys: readonly Sought<bigint | string>[]): Sought<bigint | string>[] {
  const textOf = (at: number): string => JSON.stringify(keys.map(({ values }) => String(values[at])));
  const kept = [...new Map(keys[0]!.values.map((_, at) => [textOf(at), at])).values()];
  return keys.map(({ expr, values }) => ({ expr, values: kept.map((at) => values[at]!) }));
}

/**
 * Whether the keys all have the values of one item, with NaN equal to itself. A long list becomes a hash table in
 * constants, so the size of the code does not depend on it.
 */
export function isAmong(sought: readonly Sought[]): Expr {
  const items = sought[0]!.values;
  if (items.length * sought.length <= MOST_COMPARISONS) {
    return or(...items.map((_, at) => and(...sought.map(({ expr, values }) => equalsLiteral(expr, values[at]!)))));
  }
  return lookUp(withoutRepeats(sought.map(normalized))).isFound;
}

/** The index of the one item that the keys have the values of, or -1. No two items may be the same. */
export function positionAmong(sought: readonly Sought[]): Expr {
  if (sought[0]!.values.length === 0) return int(-1);
  const { isFound, position } = lookUp(sought.map(normalized));
  return select(isFound, position(), int(-1));
}

function lookUp(keys: readonly Sought<bigint | string>[]): { isFound: Expr; position: () => Expr } {
  const hash = fingerprint(keys, keys[0]!.values.length);
  const table = perfectHash(hash.values);
  const slot = table.slotOf(hash.expr);
  const matches = keys.map(({ expr, values }) => {
    const stored = table.owners.map((owner) => values[owner]!);
    return call(
      "eq",
      expr,
      expr.type === "string" ? stringAt(stored as string[], slot) : integerAt(stored as bigint[], slot),
    );
  });
  return { isFound: and(...matches), position: () => integerAt(table.owners.map(BigInt), slot) };
}
