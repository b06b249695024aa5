/** How a column's values are stored, in the order that the native ABI numbers them. */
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

/** Each is a thousandth of the one before. */
export const TIME_UNITS = ["s", "ms", "us", "ns"] as const;

export type TimeUnit = (typeof TIME_UNITS)[number];

/** What stored values stand for, where their kind does not say. Operators need not know it. */
export type Logical =
  /** Units since 1970-01-01 00:00 UTC. */
  | { readonly name: "timestamp"; readonly unit: TimeUnit; readonly zone?: string }
  /** Nanoseconds since midnight. */
  | { readonly name: "time" }
  | { readonly name: "duration"; readonly unit: TimeUnit }
  /** The number times 10^scale. Past `NARROW_DECIMAL_DIGITS` it is a string of bytes: see packing.ts. */
  | { readonly name: "decimal"; readonly precision: number; readonly scale: number }
  | { readonly name: "binary" }
  /** These three are strings of bytes too. */
  | { readonly name: "list"; readonly element: ColumnType }
  | { readonly name: "array"; readonly element: ColumnType; readonly length: number }
  | { readonly name: "struct"; readonly fields: readonly Field[] };

/** In the order that the native ABI numbers them. */
export const LOGICAL_NAMES = [
  "timestamp",
  "time",
  "duration",
  "decimal",
  "binary",
  "list",
  "array",
  "struct",
] as const satisfies readonly Logical["name"][];

export const NARROW_DECIMAL_DIGITS = 18;
export const MAX_DECIMAL_DIGITS = 38;
/** How deep lists, arrays and structs can nest in one type. */
export const MAX_TYPE_DEPTH = 32;

export interface ColumnType {
  readonly kind: ColumnKind;
  readonly nullable: boolean;
  readonly logical?: Logical;
}

export function logicalType(logical: Logical, nullable: boolean = false): ColumnType {
  const { name } = logical;
  const isTime = name === "timestamp" || name === "time" || name === "duration";
  const isInteger = isTime || (name === "decimal" && logical.precision <= NARROW_DECIMAL_DIGITS);
  return { kind: isInteger ? "i64" : "string", nullable, logical };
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

/** A column's name as the key of an object literal. */
export function formatKey(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

function formatLogical(logical: Logical): string {
  switch (logical.name) {
    case "timestamp":
      return `timestamp("${logical.unit}"${logical.zone === undefined ? "" : `, ${JSON.stringify(logical.zone)}`})`;
    case "duration":
      return `duration("${logical.unit}")`;
    case "decimal":
      return `decimal(${logical.precision}, ${logical.scale})`;
    case "list":
      return `list(${formatType(logical.element)})`;
    case "array":
      return `array(${formatType(logical.element)}, ${logical.length})`;
    case "struct":
      return `struct({ ${logical.fields.map(({ name, type }) => `${formatKey(name)}: ${formatType(type)}`).join(", ")} })`;
    default:
      return logical.name;
  }
}

/** The type as a user declares it, such as `t.f64.nullable()`. */
export function formatType({ kind, nullable, logical }: ColumnType): string {
  return `t.${logical ? formatLogical(logical) : kind}${nullable ? ".nullable()" : ""}`;
}
