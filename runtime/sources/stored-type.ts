import type { Layout } from "../contract/buffers.js";
import type { ColumnKind } from "../contract/column-type.js";

/** A layout with its meaning: days are laid out as "i32", but are not integers. */
export type Encoding = Layout | "dateDays";

/** The type of a column as an input has it. */
export interface StoredType {
  /** What messages call it. */
  readonly name: string;
  /** That of its values, or of its dictionary's. Absent if no declaration takes the type. */
  readonly encoding?: Encoding | undefined;
  /** The layout of its codes, if it has a dictionary. */
  readonly codes?: Layout | undefined;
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

export function accepts(kind: ColumnKind, encoding: Encoding | undefined): encoding is Encoding {
  return encoding === "null" || (encoding !== undefined && ACCEPTED[kind].includes(encoding));
}

/** The declarations to suggest for an encoding. */
export function kindsFor(encoding: Encoding | undefined): ColumnKind[] {
  const kinds = (Object.keys(ACCEPTED) as ColumnKind[]).filter((kind) => accepts(kind, encoding));
  return kinds.slice(0, encoding === "i64" || encoding === "u64" ? 2 : 1);
}

export function layoutOf(encoding: Encoding): Layout {
  return encoding === "dateDays" ? "i32" : encoding;
}

/** Arrow's types, at the numbers that both the IPC format and apache-arrow give them. */
export const ARROW_TYPE_NAMES = [
  "None",
  "Null",
  "Int",
  "Float",
  "Binary",
  "Utf8",
  "Bool",
  "Decimal",
  "Date",
  "Time",
  "Timestamp",
  "Interval",
  "List",
  "Struct",
  "Union",
  "FixedSizeBinary",
  "FixedSizeList",
  "Map",
  "Duration",
  "LargeBinary",
  "LargeUtf8",
  "LargeList",
  "RunEndEncoded",
  "BinaryView",
  "Utf8View",
  "ListView",
  "LargeListView",
] as const;

export type ArrowTypeName = (typeof ARROW_TYPE_NAMES)[number];

export interface ArrowTypeDescription {
  readonly typeId: number;
  readonly bitWidth?: number;
  readonly isSigned?: boolean;
  readonly precision?: number;
  readonly unit?: number;
}

const ARROW_ENCODINGS: Readonly<Record<string, Encoding>> = {
  Null: "null",
  Bool: "bits",
  Int8: "i8",
  Int16: "i16",
  Int32: "i32",
  Int64: "i64",
  Uint8: "u8",
  Uint16: "u16",
  Uint32: "u32",
  Uint64: "u64",
  Float16: "f16",
  Float32: "f32",
  Float64: "f64",
  DateDay: "dateDays",
  DateMillisecond: "dateMillis",
  Utf8: "utf8",
  LargeUtf8: "largeUtf8",
  Utf8View: "utf8View",
};

export function storedArrowType(type: ArrowTypeDescription): StoredType {
  let name: string = ARROW_TYPE_NAMES[type.typeId] ?? `Arrow type ${type.typeId}`;
  if (name === "Int") name = `${type.isSigned ? "Int" : "Uint"}${type.bitWidth}`;
  else if (name === "Float") name += ["16", "32", "64"][type.precision!] ?? "";
  else if (name === "Date") name += ["Day", "Millisecond"][type.unit!] ?? "";
  return { name, encoding: ARROW_ENCODINGS[name] };
}

export function storedDictionaryType(codes: StoredType, entries: StoredType): StoredType {
  const name = `Dictionary<${codes.name}, ${entries.name}>`;
  if (entries.codes !== undefined || codes.encoding === "null" || !accepts("int", codes.encoding)) return { name };
  return { name, encoding: entries.encoding, codes: layoutOf(codes.encoding) };
}
