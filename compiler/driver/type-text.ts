// The TypeScript types that an artifact declares for what it takes and gives.
import type { ColumnKind, ColumnType, Field, Logical, TimeUnit } from "../../runtime/contract/column-type.js";
import { ARROW_TYPE_NAMES } from "../../runtime/results/arrow.js";

type Names = Partial<Record<ColumnKind | Logical["name"], string>>;

const RESULT_TYPES: Names = {
  bool: "boolean",
  string: "string",
  i64: "bigint",
  u64: "bigint",
  date: "Date",
  timestamp: "Date",
  time: "string",
  duration: "bigint",
  decimal: "string",
  binary: "Uint8Array",
};
const GIVEN_TYPES: Names = {
  ...RESULT_TYPES,
  i64: "bigint | number",
  u64: "bigint | number",
  int: "number | bigint",
  date: "DateInput",
  timestamp: "Date | string | bigint",
  time: "string | bigint",
  duration: "bigint | number",
  decimal: "string | number | bigint",
};
const ARROW_UNITS: Record<TimeUnit, string> = { s: "Second", ms: "Millisecond", us: "Microsecond", ns: "Nanosecond" };

/** Users' names only ever appear as string literals, unless they are plain identifiers. */
export function nameText(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

export function objectType(members: readonly string[]): string {
  return members.length > 0 ? `{ ${members.join("; ")} }` : "Record<string, never>";
}

function givenValue({ kind, logical, nullable }: ColumnType): string {
  const nulls = nullable ? " | null | undefined" : "";
  if (logical?.name === "struct") return givenType(logical.fields) + nulls;
  if (!logical || !("element" in logical)) return (GIVEN_TYPES[logical?.name ?? kind] ?? "number") + nulls;
  // A string is like an array of strings too, so only a typed array may stand in for an array.
  const element = givenValue(logical.element);
  const isNumeric = logical.element.kind !== "string" && logical.element.kind !== "bool";
  return `readonly (${element})[]${isNumeric ? ` | (ArrayBufferView & ArrayLike<${element}>)` : ""}${nulls}`;
}

export function givenType(fields: readonly Field[]): string {
  return objectType(
    fields.map(({ name, type }) => `readonly ${nameText(name)}${type.nullable ? "?" : ""}: ${givenValue(type)}`),
  );
}

function resultValue({ kind, logical, nullable }: ColumnType): string {
  const nulls = nullable ? " | null" : "";
  if (logical?.name === "struct") return rowType(logical.fields) + nulls;
  if (logical && "element" in logical) return `(${resultValue(logical.element)})[]${nulls}`;
  return (RESULT_TYPES[logical?.name ?? kind] ?? "number") + nulls;
}

export function rowType(fields: readonly Field[]): string {
  return objectType(fields.map(({ name, type }) => `${nameText(name)}: ${resultValue(type)}`));
}

export function arrowType({ kind, logical }: ColumnType): string {
  switch (logical?.name) {
    case undefined:
      return `arrow.${ARROW_TYPE_NAMES[kind]}`;
    case "timestamp":
      return `arrow.Timestamp${ARROW_UNITS[logical.unit]}`;
    case "time":
      return "arrow.TimeNanosecond";
    case "duration":
      return `arrow.Duration${ARROW_UNITS[logical.unit]}`;
    case "decimal":
      return "arrow.Decimal";
    case "binary":
      return "arrow.Binary";
    case "list":
      return `arrow.List<${arrowType(logical.element)}>`;
    case "array":
      return `arrow.FixedSizeList<${arrowType(logical.element)}>`;
    case "struct":
      return `arrow.Struct<${objectType(logical.fields.map(({ name, type }) => `${nameText(name)}: ${arrowType(type)}`))}>`;
  }
}
