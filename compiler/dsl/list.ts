import { compare } from "./comparison.js";
import type { ColumnValue } from "./row-types.js";

export const RANK_METHODS = ["average", "min", "max", "dense", "ordinal"] as const;

export interface RankOptions {
  /** What equal values get: the mean (the default), least or greatest of their places, one rank with no gap after it, or their places in turn. */
  readonly method?: (typeof RANK_METHODS)[number];
  readonly descending?: boolean;
}

type Numbers = Iterable<number | null | undefined>;
type Rank<Element> = Element extends null | undefined ? null : number;

const isPresent = <T>(value: T): value is NonNullable<T> => value !== null && value !== undefined;

/** A text that two values share just where `equals` holds. */
function keyOf(value: unknown): string {
  if (!isPresent(value)) return "null";
  if (typeof value === "string") return JSON.stringify(value.toWellFormed());
  if (typeof value !== "object") return String(value);
  if (Symbol.iterator in value) return `[${Array.from(value as Iterable<unknown>, keyOf).join()}]`;
  const fields = Object.entries(value).filter(([, field]) => isPresent(field));
  return `{${fields
    .map(([name, field]) => keyOf(name) + keyOf(field))
    .sort()
    .join()}}`;
}

/** The sum of the numbers that are not null, from left to right. It is 0 if there are none. */
function sum(values: Numbers): number {
  return [...values].filter(isPresent).reduce((total, value) => total + value, 0);
}

/** The mean of the numbers that are not null, or null if there are none. */
function mean(values: Numbers): number | null {
  const present = [...values].filter(isPresent);
  return present.length > 0 ? sum(present) / present.length : null;
}

function extreme<T extends ColumnValue>(values: Iterable<T>, side: number): NonNullable<T> | null {
  let best: NonNullable<T> | null = null;
  for (const value of [...values].filter(isPresent))
    if (best === null || Number.isNaN(best) || (!Number.isNaN(value) && compare(value, best) === side)) best = value;
  return best;
}

/** The least value that is not null, or null if there is none. It is NaN only if all are. */
function min<T extends ColumnValue>(values: Iterable<T>): NonNullable<T> | null {
  return extreme(values, -1);
}

/** The greatest value that is not null, or null if there is none. It is NaN only if all are. */
function max<T extends ColumnValue>(values: Iterable<T>): NonNullable<T> | null {
  return extreme(values, 1);
}

/** The place of each value in sorted order, from 1. A null has none. */
function rank<T extends ColumnValue>(
  values: Iterable<T>,
  { method = "average", descending }: RankOptions = {},
): Rank<T>[] {
  if (!RANK_METHODS.includes(method))
    throw new RangeError(`The method of list.rank must be one of ${RANK_METHODS.join(", ")}`);
  const all = [...values];
  const order = [...all.keys()].filter((at) => isPresent(all[at]));
  order.sort((a, b) => compare(all[a], all[b]) * (descending ? -1 : 1));
  const ranks: (number | null)[] = all.map(() => null);
  for (let start = 0, end = 0, dense = 1; start < order.length; start = end, dense++) {
    while (end < order.length && compare(all[order[start]!], all[order[end]!]) === 0) end++;
    for (let at = start; at < end; at++)
      ranks[order[at]!] = { average: (start + 1 + end) / 2, min: start + 1, max: end, dense, ordinal: at + 1 }[method];
  }
  return ranks as Rank<T>[];
}

/** The first of each set of equal values, in order. */
function unique<T extends ColumnValue>(values: Iterable<T>): T[] {
  const seen = new Set<string>();
  return [...values].filter((value) => seen.size < seen.add(keyOf(value)).size);
}

function among<T extends ColumnValue>(a: Iterable<T>, b: Iterable<T>, wanted: boolean): T[] {
  const keys = new Set(Array.from(b, keyOf));
  return unique(a).filter((value) => keys.has(keyOf(value)) === wanted);
}

/** The distinct values of `a`, and then those that only `b` has. */
function union<T extends ColumnValue>(a: Iterable<T>, b: Iterable<T>): T[] {
  return unique([...a, ...b]);
}

/** The distinct values of `a` that `b` has too. */
function intersection<T extends ColumnValue>(a: Iterable<T>, b: Iterable<T>): T[] {
  return among(a, b, true);
}

/** The distinct values of `a` that `b` does not have. */
function difference<T extends ColumnValue>(a: Iterable<T>, b: Iterable<T>): T[] {
  return among(a, b, false);
}

/** The distinct values that only `a` has, and then those that only `b` has. */
function symmetricDifference<T extends ColumnValue>(a: Iterable<T>, b: Iterable<T>): T[] {
  const [first, second] = [[...a], [...b]];
  return [...difference(first, second), ...difference(second, first)];
}

/** Summaries and set operations of one array. They order values as `compare` does, and match them as `equals` does. */
export const list = Object.freeze({
  sum,
  mean,
  min,
  max,
  rank,
  unique,
  union,
  intersection,
  difference,
  symmetricDifference,
});
