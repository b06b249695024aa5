// Arrow's types as stored types, for both the IPC format and apache-arrow's objects.
import { TIME_UNITS } from "../contract/column-type.js";
import type { Encoding, StoredField, StoredType } from "./stored-type.js";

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

/** These have the names that apache-arrow gives them. */
export interface ArrowTypeDescription {
  readonly typeId: number;
  readonly bitWidth?: number;
  readonly isSigned?: boolean;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly timezone?: string | null;
  readonly byteWidth?: number;
  readonly listSize?: number;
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
  Binary: "binary",
  LargeBinary: "largeBinary",
  BinaryView: "binaryView",
};

const DECIMAL_ENCODINGS: Readonly<Record<number, Encoding>> = { 32: "i32", 64: "i64", 128: "i128", 256: "i256" };
const LARGEST_SCALE = 1000;
const SHOWN_CHARACTERS = 200;

export function storedArrowType(type: ArrowTypeDescription, children: readonly StoredField[] = []): StoredType {
  const family = ARROW_TYPE_NAMES[type.typeId];
  let name: string = family ?? `Arrow type ${type.typeId}`;
  switch (family) {
    case "Int":
      name = `${type.isSigned ? "Int" : "Uint"}${type.bitWidth}`;
      break;
    case "Float":
      name += ["16", "32", "64"][type.precision!] ?? "";
      break;
    case "Date":
      name += ["Day", "Millisecond"][type.unit!] ?? "";
      break;
    case "Decimal":
      return storedDecimal(type);
    case "Time":
    case "Timestamp":
    case "Duration":
      return storedTime(family, type);
    case "FixedSizeBinary":
      return sized({ name: `${name}(${type.byteWidth})`, encoding: "fixedBinary" }, type.byteWidth);
    case "FixedSizeList":
      return sized(storedList(`${name}(${type.listSize})`, "fixedList", children), type.listSize);
    case "List":
    case "LargeList":
      return storedList(name, family === "List" ? "list" : "largeList", children);
    case "Map":
      return storedMap(children[0]);
    case "Struct":
      return { name, encoding: "struct", children };
  }
  return { name, encoding: ARROW_ENCODINGS[name] };
}

function storedDecimal({ bitWidth = 128, precision = 0, scale = NaN }: ArrowTypeDescription): StoredType {
  const name = `Decimal${bitWidth}(${precision}, ${scale})`;
  if (!(precision > 0 && Number.isInteger(scale) && Math.abs(scale) <= LARGEST_SCALE)) return { name };
  return { name, encoding: DECIMAL_ENCODINGS[bitWidth], meaning: { name: "decimal", precision, scale } };
}

function storedTime(family: "Time" | "Timestamp" | "Duration", type: ArrowTypeDescription): StoredType {
  const unit = TIME_UNITS[type.unit!];
  if (unit === undefined) return { name: family };
  const name = `${family}(${unit})`;
  if (family === "Duration") return { name, encoding: "i64", meaning: { name: "duration", unit } };
  if (family === "Timestamp")
    return { name, encoding: "i64", meaning: { name: "timestamp", unit, zone: type.timezone || undefined } };
  if (type.bitWidth !== (unit === "s" || unit === "ms" ? 32 : 64)) return { name: `${name} of ${type.bitWidth} bits` };
  return { name, encoding: type.bitWidth === 32 ? "i32" : "i64", meaning: { name: "time", unit } };
}

function sized(type: StoredType, size: number | undefined): StoredType {
  return Number.isInteger(size) && size! >= 0 ? { ...type, size } : { name: type.name };
}

function storedList(name: string, encoding: Encoding, children: readonly StoredField[]): StoredType {
  if (children.length !== 1) return { name };
  return { name: `${name}<${children[0]!.type.name.slice(0, SHOWN_CHARACTERS)}>`, encoding, children };
}

/** Writers differ in what they call the two fields. */
function storedMap(entries: StoredField | undefined): StoredType {
  const [key, value, ...more] = entries?.type.children ?? [];
  if (entries?.type.encoding !== "struct" || !key || !value || more.length > 0) return { name: "Map" };
  const children = [
    { ...key, name: "key" },
    { ...value, name: "value" },
  ];
  return { name: "Map", encoding: "list", children: [{ ...entries, type: { ...entries.type, children } }] };
}
