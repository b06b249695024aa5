import { signedRange, type Range } from "../../runtime/contract/column-type.js";

export const INT32_RANGE = signedRange(32);
export const INT64_RANGE = signedRange(64);
export const INT128_RANGE = signedRange(128);

/** The smallest range that holds all the values. */
export function spanOf(...values: bigint[]): Range {
  return { min: values.reduce((a, b) => (b < a ? b : a)), max: values.reduce((a, b) => (b > a ? b : a)) };
}

export function unionOf(a: Range, b: Range): Range {
  return spanOf(a.min, a.max, b.min, b.max);
}

export function fitsIn(inner: Range, outer: Range): boolean {
  return inner.min >= outer.min && inner.max <= outer.max;
}

export function magnitudeOf({ min, max }: Range): bigint {
  return -min > max ? -min : max;
}

/** The range of a function that is monotonic in each argument. */
export function cornersOf(a: Range, b: Range, apply: (x: bigint, y: bigint) => bigint): Range {
  return spanOf(apply(a.min, b.min), apply(a.min, b.max), apply(a.max, b.min), apply(a.max, b.max));
}

/** The range of any bitwise mix of two values. */
export function bitSpanOf(a: Range, b: Range): Range {
  const { min, max } = unionOf(a, b);
  const limit = 1n << BigInt((~min > max ? ~min : max).toString(2).length);
  return { min: min < 0n ? -limit : 0n, max: limit - 1n };
}
