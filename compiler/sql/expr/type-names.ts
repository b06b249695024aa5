// The types that casts and typed literals name.
import { BINARY } from "../../../ir/expr/types.js";
import { MAX_DECIMAL_DIGITS, TIME_UNITS, type ColumnType } from "../../../runtime/contract/column-type.js";
import { DATE, TIME } from "../../dsl/time/clock.js";
import type { Binder } from "./binder.js";
import { variantOf, type Invoked } from "./syntax.js";
import {
  BIGINT,
  BOOLEAN,
  decimalType,
  DOUBLE,
  INTEGER,
  intervalType,
  listType,
  plainType,
  TEXT,
  timestampType,
} from "./types.js";

const SPELLINGS: readonly (readonly [ColumnType, string])[] = [
  [BOOLEAN, "boolean bool logical"],
  [plainType("i8"), "tinyint int1"],
  [plainType("i16"), "smallint int2 short int16"],
  [INTEGER, "int integer int4 signed int32"],
  [BIGINT, "bigint int8 long int64"],
  [decimalType(MAX_DECIMAL_DIGITS, 0), "hugeint int128"],
  [plainType("u8"), "utinyint uint8"],
  [plainType("u16"), "usmallint uint16"],
  [plainType("u32"), "uinteger uint32"],
  [plainType("u64"), "ubigint uint64"],
  [plainType("f32"), "float real float4"],
  [DOUBLE, "double doubleprecision float8"],
  [TEXT, "varchar text string char character charactervarying charvarying nvarchar bpchar"],
  [BINARY, "blob bytea binary varbinary"],
  [DATE, "date"],
  [TIME, "time"],
  [timestampType("us"), "timestamp datetime timestamp_us"],
  [timestampType("s"), "timestamp_s"],
  [timestampType("ms"), "timestamp_ms"],
  [timestampType("ns"), "timestamp_ns"],
  [intervalType("us"), "interval"],
];

const TYPES = new Map(SPELLINGS.flatMap(([type, names]) => names.split(" ").map((name) => [name, type] as const)));

function decimalNamed(b: Binder, size: unknown): ColumnType {
  const [tag, given] = variantOf<number | number[]>(size);
  const [precision = 0, scale = 0] = tag === "None" ? [18, 3] : [given].flat().map(Number);
  if (precision >= 1 && precision <= MAX_DECIMAL_DIGITS && scale >= 0 && scale <= precision)
    return decimalType(precision, scale);
  return b.refuse(
    `There is no DECIMAL(${precision},${scale}).`,
    "Give 1 to 38 digits, and a scale of no more than those.",
  );
}

export function typeNamed(b: Binder, node: unknown): ColumnType {
  const [tag, details] = variantOf<unknown[]>(node);
  if (["Decimal", "Numeric", "Dec"].includes(tag)) return decimalNamed(b, details);
  if (tag === "Array") return listType({ ...typeNamed(b, [variantOf(details)[1]].flat()[0]), nullable: true });
  const hasZone = Array.isArray(details) && ["Tz", "WithTimeZone"].includes(details[1] as string);
  if (tag === "Timestamp" && hasZone) return timestampType("us", "UTC");
  const digits = tag === "Timestamp" ? details[0] : undefined;
  if (typeof digits === "number") return timestampType(TIME_UNITS[Math.ceil(digits / 3)] ?? "ns");
  if (tag === "Float" && Number(variantOf(details)[1]) > 24) return DOUBLE;
  const name = tag === "Custom" ? (details[0] as Invoked["name"]).map((part) => part.Identifier.value).join(".") : tag;
  return (
    (hasZone ? undefined : TYPES.get(name.toLowerCase())) ??
    b.refuse(
      `Nothing can be cast to ${name.toUpperCase()}${hasZone ? " WITH TIME ZONE" : ""}.`,
      "See the types in docs/sql-functions.md.",
      "unsupportedSyntax",
    )
  );
}
