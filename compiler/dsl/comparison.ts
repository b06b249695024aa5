import type { ColumnValue } from "./row-types.js";

const isMissing = (value: unknown): boolean => value === null || value === undefined;
const isSequence = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);

function kindOf(value: unknown): string {
  if (isSequence(value)) return "array";
  return typeof value === "bigint" ? "number" : typeof value;
}

function compareAny(a: unknown, b: unknown): number {
  if (isMissing(a) || isMissing(b)) return Number(isMissing(a)) - Number(isMissing(b));
  if (kindOf(a) !== kindOf(b)) throw new TypeError(`Cannot compare ${kindOf(a)} and ${kindOf(b)}`);
  if (typeof a === "string") return Buffer.compare(Buffer.from(a), Buffer.from(b as string));
  if (typeof a !== "object") {
    if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
    return Number((a as number) > (b as number)) - Number((a as number) < (b as number));
  }
  if (isSequence(a) && isSequence(b)) {
    for (let index = 0; index < Math.min(a.length, b.length); index++) {
      const order = compareAny(a[index], b[index]);
      if (order !== 0) return order;
    }
    return Math.sign(a.length - b.length);
  }
  const [first, second] = [new Map(Object.entries(a!)), new Map(Object.entries(b!))];
  for (const key of new Set([...first.keys(), ...second.keys()])) {
    const order = compareAny(first.get(key), second.get(key));
    if (order !== 0) return order;
  }
  return 0;
}

/**
 * -1, 0 or 1, as `sort` would order two values: arrays and bytes element by element, objects field by field in the
 * order of `a`, strings by code point, NaN above Infinity, and null last.
 */
export function compare(a: ColumnValue, b: ColumnValue): number {
  return compareAny(a, b);
}

/** Whether two values have the same contents, as the keys of one group do. */
export function equals(a: ColumnValue, b: ColumnValue): boolean {
  return compareAny(a, b) === 0;
}
