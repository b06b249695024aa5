import type { Layout } from "../contract/buffers.js";
import {
  type ColumnKind,
  type ColumnType,
  logicalType,
  MAX_DECIMAL_DIGITS,
  MAX_TYPE_DEPTH,
  type TimeUnit,
} from "../contract/column-type.js";

/** A layout with its meaning: days are laid out as "i32", but are not integers. */
export type Encoding = Layout | "dateDays";

/** What stored integers count. */
export type StoredMeaning =
  | { readonly name: "timestamp"; readonly unit: TimeUnit; readonly zone?: string | undefined }
  | { readonly name: "time" | "duration"; readonly unit: TimeUnit }
  | { readonly name: "decimal"; readonly precision: number; readonly scale: number };

/** The type of a column as an input has it. */
export interface StoredType {
  /** What messages call it. */
  readonly name: string;
  /** That of its values, or of its dictionary's. Absent if no declaration takes the type. */
  readonly encoding?: Encoding | undefined;
  /** The layout of its codes, if it has a dictionary. */
  readonly codes?: Layout | undefined;
  readonly meaning?: StoredMeaning | undefined;
  /** The bytes of a `fixedBinary`, or the elements of a `fixedList`. */
  readonly size?: number | undefined;
  /** The elements of a list, or all fields of a struct. A map is a list of structs of `key` and `value`. */
  readonly children?: readonly StoredField[] | undefined;
}

export interface StoredField {
  readonly name: string;
  readonly type: StoredType;
  /** Only for suggesting a declaration: what counts is whether a null is there. */
  readonly nullable: boolean;
}

/** What each kind holds without loss. For `int`, that is checked value by value. Narrower kinds come first. */
const ACCEPTED: Readonly<Record<ColumnKind, readonly Encoding[]>> = {
  bool: ["bits"],
  u8: ["u8"],
  i8: ["i8"],
  u16: ["u8", "u16"],
  i16: ["i8", "i16", "u8"],
  u32: ["u8", "u16", "u32"],
  i32: ["i8", "i16", "i32", "u8", "u16"],
  u64: ["u8", "u16", "u32", "u64"],
  i64: ["i8", "i16", "i32", "i64", "u8", "u16", "u32"],
  int: ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64"],
  f32: ["f16", "f32", "i8", "i16", "u8", "u16"],
  f64: ["f16", "f32", "f64", "i8", "i16", "i32", "u8", "u16", "u32"],
  date: ["dateDays", "dateMillis"],
  string: ["utf8", "largeUtf8", "utf8View"],
};

export const BINARY_ENCODINGS: readonly Encoding[] = ["binary", "largeBinary", "binaryView", "fixedBinary"];
export const LIST_ENCODINGS: readonly Encoding[] = ["list", "largeList", "fixedList"];

/** Whether a kind takes an encoding, where neither has a further meaning. */
export function accepts(kind: ColumnKind, encoding: Encoding | undefined): encoding is Encoding {
  return encoding === "null" || (encoding !== undefined && ACCEPTED[kind].includes(encoding));
}

/** The kinds to suggest for an encoding. */
export function kindsFor(encoding: Encoding | undefined): ColumnKind[] {
  const kinds = (Object.keys(ACCEPTED) as ColumnKind[]).filter((kind) => accepts(kind, encoding));
  return kinds.slice(0, encoding === "i64" || encoding === "u64" ? 2 : 1);
}

export function layoutOf(encoding: Encoding): Layout {
  return encoding === "dateDays" ? "i32" : encoding;
}

export function storedDictionaryType(codes: StoredType, entries: StoredType): StoredType {
  const name = `Dictionary<${codes.name}, ${entries.name}>`;
  const areIntegers = codes.meaning === undefined && codes.encoding !== "null" && accepts("int", codes.encoding);
  if (entries.codes !== undefined || !areIntegers) return { name };
  return { ...entries, name, codes: layoutOf(codes.encoding!) };
}

/** The declaration to suggest, or undefined if none takes the type. It leaves out the fields that none takes. */
export function declarationFor(stored: StoredType, nullable: boolean, depth: number = 0): ColumnType | undefined {
  const { encoding, meaning, size, children = [] } = stored;
  if (encoding === undefined) return undefined;
  if (encoding === "null") return { kind: "string", nullable: true };
  if (meaning !== undefined) return declarationOfMeaning(meaning, nullable);
  if (BINARY_ENCODINGS.includes(encoding)) return logicalType({ name: "binary" }, nullable);
  if (encoding !== "struct" && !LIST_ENCODINGS.includes(encoding)) return { kind: kindsFor(encoding)[0]!, nullable };
  if (depth >= MAX_TYPE_DEPTH) return undefined;
  const uses = new Map<string, number>();
  for (const { name } of children) uses.set(name, (uses.get(name) ?? 0) + 1);
  const fields = children.flatMap(({ name, type, nullable }) => {
    const declared = uses.get(name) === 1 ? declarationFor(type, nullable, depth + 1) : undefined;
    return declared ? [{ name, type: declared }] : [];
  });
  const element = fields[0]?.type;
  if (element === undefined) return undefined;
  if (encoding === "struct") return logicalType({ name: "struct", fields }, nullable);
  const isArray = encoding === "fixedList" && size! > 0;
  return logicalType(isArray ? { name: "array", element, length: size! } : { name: "list", element }, nullable);
}

function declarationOfMeaning(meaning: StoredMeaning, nullable: boolean): ColumnType {
  if (meaning.name === "decimal") {
    const scale = Math.min(Math.max(meaning.scale, 0), MAX_DECIMAL_DIGITS);
    const precision = Math.min(Math.max(meaning.precision - meaning.scale + scale, scale, 1), MAX_DECIMAL_DIGITS);
    return logicalType({ name: "decimal", precision, scale }, nullable);
  }
  const { name, unit } = meaning;
  if (name === "time") return logicalType({ name }, nullable);
  const zone = meaning.name === "timestamp" ? meaning.zone : undefined;
  return logicalType(zone ? { name: "timestamp", unit, zone } : { name, unit }, nullable);
}
