// What the compiler asks of column types.
import {
  formatType,
  logicalType,
  MAX_DECIMAL_DIGITS,
  type ColumnType,
  type Logical,
  type Range,
} from "../../runtime/contract/column-type.js";

export const BINARY = logicalType({ name: "binary" });

/** The types of a struct's fields, or the one of a list's elements. */
export function partTypesOf({ logical }: ColumnType): ColumnType[] {
  if (logical?.name === "struct") return logical.fields.map(({ type }) => type);
  return logical && "element" in logical ? [logical.element] : [];
}

export function isNested(type: ColumnType): boolean {
  return partTypesOf(type).length > 0;
}

export function holdsFloats(type: ColumnType): boolean {
  return type.kind === "f32" || type.kind === "f64" || partTypesOf(type).some(holdsFloats);
}

export function holdsText(type: ColumnType): boolean {
  return (type.kind === "string" && !type.logical) || partTypesOf(type).some(holdsText);
}

/** Whether two types are the same, apart from being nullable themselves. */
export function isSameType(a: ColumnType, b: ColumnType): boolean {
  return formatType({ ...a, nullable: false }) === formatType({ ...b, nullable: false });
}

export function decimalOf({ logical }: ColumnType): Extract<Logical, { name: "decimal" }> | undefined {
  return logical?.name === "decimal" ? logical : undefined;
}

export function isWideDecimal(type: ColumnType): boolean {
  return type.kind === "string" && !!decimalOf(type);
}

/** The integers of at most this many digits. */
export function digitsRange(digits: number): Range {
  return { min: 1n - 10n ** BigInt(digits), max: 10n ** BigInt(digits) - 1n };
}

export const DECIMAL_RANGE = digitsRange(MAX_DECIMAL_DIGITS);
