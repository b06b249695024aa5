import type { Encoding, StoredType } from "../stored-type.js";
import type { Element, Physical } from "./schema.js";

const UNANNOTATED: Readonly<Record<Physical, Encoding>> = {
  BOOLEAN: "bits",
  INT32: "i32",
  INT64: "i64",
  INT96: "i64",
  FLOAT: "f32",
  DOUBLE: "f64",
  BYTE_ARRAY: "binary",
  FIXED_LEN_BYTE_ARRAY: "binary",
};

const STORED_BYTES: Partial<Record<Physical, number>> = { INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };
const MAX_FIXED_BYTES = 1 << 28;
const LARGEST_SCALE = 1000;

/** The size of each stored value, or 0 for booleans and byte arrays. */
export function storedBytes({ physical, length }: Element): number {
  return physical === "FIXED_LEN_BYTE_ARRAY" ? length : (STORED_BYTES[physical!] ?? 0);
}

/** The type of a leaf. It has no encoding if its annotation does not suit its physical type. */
export function leafType(element: Element): StoredType {
  const { annotation, length } = element;
  const physical = element.physical!;
  const isFixed = physical === "FIXED_LEN_BYTE_ARRAY";
  const base = isFixed ? `${physical}(${length})` : physical;
  const plain = UNANNOTATED[physical];
  if (isFixed && !(length > 0 && length <= MAX_FIXED_BYTES)) return { name: base };
  if (physical === "INT96") return { name: base, encoding: plain, meaning: { name: "timestamp", unit: "ns" } };
  if (annotation === undefined || annotation.name === "OTHER") return { name: base, encoding: plain };

  const typed = (label: string, suits: boolean, encoding: Encoding, meaning?: StoredType["meaning"]): StoredType => {
    const name = `${base} ${annotation.name}${label}`;
    return suits ? { name, encoding, meaning } : { name };
  };
  switch (annotation.name) {
    case "STRING":
      return typed("", plain === "binary", "utf8");
    case "DATE":
      return typed("", plain === "i32", "dateDays");
    case "NULL":
      return typed("", true, "null");
    case "UUID":
      return typed("", isFixed && length === 16, "binary");
    case "INTERVAL":
      return typed("", isFixed && length === 12, "binary");
    case "FLOAT16":
      return typed("", isFixed && length === 2, "f16");
    case "INT": {
      const { bits, isSigned } = annotation;
      const suits = plain === "i64" ? bits === 64 : plain === "i32" && [8, 16, 32].includes(bits);
      return typed(
        `(${bits}, ${isSigned ? "signed" : "unsigned"})`,
        suits,
        `${isSigned ? "i" : "u"}${bits}` as Encoding,
      );
    }
    case "DECIMAL": {
      const { precision, scale } = annotation;
      const encoding = plain !== "binary" ? plain : isFixed && length <= 8 ? "i64" : "i128";
      const suits = encoding.startsWith("i") && precision > 0 && Math.abs(scale) <= LARGEST_SCALE;
      return typed(`(${precision}, ${scale})`, suits, encoding, { name: "decimal", precision, scale });
    }
    case "TIME":
    case "TIMESTAMP": {
      const { unit, isUtc } = annotation;
      if (unit === undefined) return typed(" in an unknown unit", false, plain);
      if (annotation.name === "TIME")
        return typed(`(${unit})`, plain === "i32" || plain === "i64", plain, { name: "time", unit });
      return typed(`(${unit})`, plain === "i64", plain, { name: "timestamp", unit, zone: isUtc ? "UTC" : undefined });
    }
    default:
      return typed("", false, plain);
  }
}
