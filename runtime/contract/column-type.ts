/** The kinds of column, in the order that the native ABI numbers them. */
export const COLUMN_KINDS = [
  "bool",
  "i8",
  "i16",
  "i32",
  "i64",
  "u8",
  "u16",
  "u32",
  "u64",
  "int",
  "f32",
  "f64",
  "date",
  "string",
] as const;

export type ColumnKind = (typeof COLUMN_KINDS)[number];

export interface ColumnType {
  readonly kind: ColumnKind;
  readonly nullable: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: ColumnType;
}

export interface Range {
  readonly min: bigint;
  readonly max: bigint;
}

export function signedRange(bits: number): Range {
  return { min: -(1n << BigInt(bits - 1)), max: (1n << BigInt(bits - 1)) - 1n };
}

export function unsignedRange(bits: number): Range {
  return { min: 0n, max: (1n << BigInt(bits)) - 1n };
}

/** The integers that a JavaScript number holds without a gap. */
export const EXACT_NUMBER_RANGE: Range = { min: -(1n << 53n), max: 1n << 53n };

/** The values of each kind that is stored as an integer. */
export const INTEGER_RANGES: Readonly<Partial<Record<ColumnKind, Range>>> = {
  i8: signedRange(8),
  i16: signedRange(16),
  i32: signedRange(32),
  i64: signedRange(64),
  u8: unsignedRange(8),
  u16: unsignedRange(16),
  u32: unsignedRange(32),
  u64: unsignedRange(64),
  int: EXACT_NUMBER_RANGE,
  date: signedRange(32),
};

/** Bytes per row inside a block, where a boolean is a byte and a string is an address and a length. */
export const BLOCK_WIDTHS: Readonly<Record<ColumnKind, number>> = {
  bool: 1,
  i8: 1,
  i16: 2,
  i32: 4,
  i64: 8,
  u8: 1,
  u16: 2,
  u32: 4,
  u64: 8,
  int: 8,
  f32: 4,
  f64: 8,
  date: 4,
  string: 16,
};

/** The type as a user declares it, such as `t.f64.nullable()`. */
export function formatType(type: ColumnType): string {
  return `t.${type.kind}${type.nullable ? ".nullable()" : ""}`;
}
