// The type in which values meet.
import { TRUE } from "../../../ir/expr/build.js";
import { fitsIn, unionOf } from "../../../ir/expr/range.js";
import { isSameType, partTypesOf } from "../../../ir/expr/types.js";
import {
  INTEGER_RANGES,
  logicalType,
  TIME_UNITS,
  type ColumnKind,
  type ColumnType,
  type Range,
  type TimeUnit,
} from "../../../runtime/contract/column-type.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { listOf, matchingField } from "./nested.js";
import {
  BIGINT,
  BOOLEAN,
  boundsOf,
  decimalType,
  DOUBLE,
  familyOf,
  fieldsOfStruct,
  INTEGER,
  intervalType,
  isOfFamily,
  listType,
  NUMBERS,
  plainType,
  precisionOf,
  scaleOf,
  sqlNameOf,
  TEXT,
  timestampType,
  timeUnitOf,
  zoneOf,
  type Family,
} from "./types.js";
import type { SqlValue } from "./value.js";

const INTEGER_KINDS: readonly ColumnKind[] = ["i8", "u8", "i16", "u16", "i32", "u32", "int", "i64", "u64"];

function commonInteger(a: ColumnType, b: ColumnType): ColumnType {
  const [x, y] = [a, b].map(({ kind }) => INTEGER_RANGES[kind] ?? { min: 0n, max: 1n }) as [Range, Range];
  const kind = INTEGER_KINDS.find((each) => fitsIn(unionOf(x, y), INTEGER_RANGES[each]!));
  return kind ? plainType(kind) : decimalType(20, 0);
}

export const finerUnit = (a: TimeUnit, b: TimeUnit): TimeUnit =>
  TIME_UNITS.indexOf(a) < TIME_UNITS.indexOf(b) ? b : a;

function commonNested(a: ColumnType, b: ColumnType): ColumnType | undefined {
  const [ours, theirs] = [partTypesOf(a), partTypesOf(b)];
  const names = fieldsOfStruct(a).map(({ name }) => name);
  const parts = ours.map((own, at) => {
    const other = theirs[matchingField(b, names, at)];
    const type = other && commonOf(own, other);
    return type && { ...type, nullable: own.nullable || other.nullable };
  });
  if (ours.length !== theirs.length || !parts.every((part) => part !== undefined)) return undefined;
  if (familyOf(a) === "list") return listType(parts[0]!);
  return logicalType({ name: "struct", fields: names.map((name, at) => ({ name, type: parts[at]! })) });
}

function commonOf(a: ColumnType, b: ColumnType): ColumnType | undefined {
  if (isSameType(a, b)) return a;
  const families = [familyOf(a), familyOf(b)];
  const areAll = (...some: Family[]): boolean => families.every((family) => some.includes(family));
  if (areAll("integer", "boolean")) return commonInteger(a, b);
  if (areAll("integer", "decimal")) {
    const scale = Math.max(scaleOf(a), scaleOf(b));
    return decimalType(Math.max(precisionOf(a) - scaleOf(a), precisionOf(b) - scaleOf(b)) + scale, scale);
  }
  if (areAll(...NUMBERS)) return a.kind === "f64" || b.kind === "f64" ? DOUBLE : plainType("f32");
  const unit = finerUnit(timeUnitOf(a), timeUnitOf(b));
  if (areAll("date", "timestamp")) return timestampType(unit, zoneOf(a) ?? zoneOf(b));
  if (areAll("interval")) return intervalType(unit);
  return areAll("list") || areAll("struct") ? commonNested(a, b) : undefined;
}

/** NULL, quoted text, and lists of nothing else. */
const isUntyped = ({ literal, items }: SqlValue): boolean => !!literal || !!items?.every(isUntyped);

export function commonTypeOf(b: Binder, values: readonly SqlValue[]): ColumnType {
  const deciding = values.filter((each) => !isUntyped(each));
  if (deciding.length === 0) {
    const lists = values.filter(({ items }) => items);
    if (lists.length > 0)
      return listOf(
        b,
        lists.flatMap(({ items }) => items!),
      ).type;
    return values.some(({ literal }) => literal === "text") ? TEXT : INTEGER;
  }
  // An integer constant takes the type of the other integers if that holds it.
  const varying = deciding.find((each) => isOfFamily(each, "integer") && each.value.kind !== "constant");
  const adapts = (each: SqlValue): boolean =>
    !!varying &&
    each.type.kind === "i32" &&
    each.value.kind === "constant" &&
    fitsIn(each.value.range!, boundsOf(varying.type));
  const common = deciding
    .filter((each) => !adapts(each))
    .map(({ type }) => type)
    .reduce(
      (x, y) =>
        commonOf(x, y) ??
        b.refuse(
          `${sqlNameOf(x)} and ${sqlNameOf(y)} have no common type.`,
          "Cast one of them, as in CAST(x AS VARCHAR).",
        ),
    );
  const holdsNull = values.some(({ items }) => items?.some(({ valid }) => valid !== TRUE));
  return holdsNull && familyOf(common) === "list" ? listType({ ...partTypesOf(common)[0]!, nullable: true }) : common;
}

export function unified(b: Binder, values: readonly SqlValue[]): SqlValue[] {
  const type = commonTypeOf(b, values);
  return values.map((each) => castTo(b, each, type));
}

/** What each kind of parameter takes, and the type that it gives an untyped literal. */
const PARAMETERS = {
  text: [["text"], TEXT],
  boolean: [["boolean", ...NUMBERS], BOOLEAN],
  integer: [["integer"], BIGINT],
  double: [NUMBERS, DOUBLE],
  number: [NUMBERS, DOUBLE],
  moment: [["date", "timestamp"], timestampType("us")],
  temporal: [["date", "timestamp", "time", "interval"], timestampType("us")],
  list: [["list"], listType(INTEGER)],
} satisfies Record<string, readonly [readonly Family[], ColumnType]>;

export type ParameterKind = keyof typeof PARAMETERS | "any";

export function argumentAs(b: Binder, given: SqlValue, kind: ParameterKind, label: string): SqlValue {
  if (kind === "any") return given;
  const [families, type] = PARAMETERS[kind];
  if (given.literal) return castTo(b, given, type);
  if (!isOfFamily(given, ...families)) {
    const suggestion = `Cast it, as in CAST(x AS ${sqlNameOf(type)}).`;
    b.refuse(`${label} cannot be ${sqlNameOf(given.type)}.`, suggestion);
  }
  return kind === "double" || kind === "boolean" || (given.value.type === "wide" && kind === "integer")
    ? castTo(b, given, type)
    : given;
}
