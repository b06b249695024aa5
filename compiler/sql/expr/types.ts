// Column types as SQL sees them.
import { INT64_RANGE, magnitudeOf } from "../../../ir/expr/range.js";
import { decimalOf, digitsRange, partTypesOf } from "../../../ir/expr/types.js";
import {
  INTEGER_RANGES,
  logicalType,
  MAX_DECIMAL_DIGITS,
  type ColumnKind,
  type ColumnType,
  type Field,
  type Range,
  type TimeUnit,
} from "../../../runtime/contract/column-type.js";
import { isFloat } from "../../frontend/plan/columns.js";

export type Family =
  | "boolean"
  | "integer"
  | "decimal"
  | "float"
  | "text"
  | "date"
  | "timestamp"
  | "time"
  | "interval"
  | "binary"
  | "list"
  | "struct";

export const plainType = (kind: ColumnKind): ColumnType => ({ kind, nullable: false });
export const BOOLEAN = plainType("bool");
export const INTEGER = plainType("i32");
/** A BIGINT that is read as a `number`. It may pass 2^53 until it is stored. */
export const WHOLE = plainType("int");
export const BIGINT = plainType("i64");
export const DOUBLE = plainType("f64");
export const TEXT = plainType("string");

export const decimalType = (precision: number, scale: number): ColumnType =>
  logicalType({ name: "decimal", precision: Math.min(Math.max(precision, scale, 1), MAX_DECIMAL_DIGITS), scale });
export const timestampType = (unit: TimeUnit, zone?: string): ColumnType =>
  logicalType({ name: "timestamp", unit, ...(zone !== undefined && { zone }) });
export const intervalType = (unit: TimeUnit): ColumnType => logicalType({ name: "duration", unit });
export const listType = (element: ColumnType): ColumnType => logicalType({ name: "list", element });

export function familyOf({ kind, logical }: ColumnType): Family {
  if (logical) return logical.name === "duration" ? "interval" : logical.name === "array" ? "list" : logical.name;
  if (kind === "bool") return "boolean";
  if (kind === "string") return "text";
  if (kind === "date") return kind;
  return isFloat(kind) ? "float" : "integer";
}

export const isOfFamily = ({ type }: { type: ColumnType }, ...families: Family[]): boolean =>
  families.includes(familyOf(type));

export const NUMBERS: readonly Family[] = ["integer", "decimal", "float"];

export const scaleOf = (type: ColumnType): number => decimalOf(type)?.scale ?? 0;

/** The digits of a decimal, or of the decimal that an integer type becomes. */
export function precisionOf(type: ColumnType): number {
  return decimalOf(type)?.precision ?? String(magnitudeOf(boundsOf(type))).length;
}

/** The values of an integer type, or the digits of a decimal one. */
export function boundsOf(type: ColumnType): Range {
  const decimal = decimalOf(type);
  if (decimal) return digitsRange(decimal.precision);
  return type.kind === "int" ? INT64_RANGE : (INTEGER_RANGES[type.kind] ?? { min: 0n, max: 1n });
}

export const zoneOf = ({ logical }: ColumnType): string | undefined =>
  logical?.name === "timestamp" ? logical.zone : undefined;

export const timeUnitOf = ({ logical }: ColumnType): TimeUnit => (logical && "unit" in logical ? logical.unit : "ms");

export const fieldsOfStruct = ({ logical }: ColumnType): readonly Field[] =>
  logical?.name === "struct" ? logical.fields : [];

const KIND_NAMES: Readonly<Record<ColumnKind, string>> = {
  bool: "BOOLEAN",
  i8: "TINYINT",
  i16: "SMALLINT",
  i32: "INTEGER",
  i64: "BIGINT",
  u8: "UTINYINT",
  u16: "USMALLINT",
  u32: "UINTEGER",
  u64: "UBIGINT",
  int: "BIGINT",
  f32: "FLOAT",
  f64: "DOUBLE",
  date: "DATE",
  string: "VARCHAR",
};

export function sqlNameOf(type: ColumnType): string {
  const family = familyOf(type);
  if (!type.logical) return KIND_NAMES[type.kind];
  if (family === "decimal") return `DECIMAL(${precisionOf(type)},${scaleOf(type)})`;
  if (family === "list") return `${sqlNameOf(partTypesOf(type)[0]!)}[]`;
  if (family === "binary") return "BLOB";
  return zoneOf(type) ? "TIMESTAMPTZ" : family.toUpperCase();
}
