import {
  logicalType,
  MAX_DECIMAL_DIGITS,
  MAX_TYPE_DEPTH,
  type ColumnKind,
  type ColumnType,
  type Field,
  type Logical,
  type TimeUnit,
} from "../../runtime/contract/column-type.js";
import { fixedSize } from "../../runtime/contract/packing.js";
import type { Day } from "./dates.js";
import type { Decimal } from "./decimals.js";
import type { Duration, Instant, Time } from "./times.js";
import { ArgumentError, checkUnit, checkWhole, checkZone, show } from "./type-arguments.js";

declare const VALUE: unique symbol;

/** The type of a column or parameter that a lambda reads as `Value`. */
export interface Type<Value> {
  readonly [VALUE]: Value;
  /** The same type, with `null` as one more value. */
  nullable(): Type<Value | null>;
}

export type Schema = { readonly [name: string]: Type<unknown> };

export type ValuesOf<S extends Schema> = { -readonly [K in keyof S]: S[K][typeof VALUE] } & {};

export class DeclaredType<Value> implements Type<Value> {
  declare readonly [VALUE]: Value;

  constructor(
    readonly type: ColumnType,
    /** How many lists, arrays and structs it has inside one another. */
    readonly depth: number = 0,
  ) {}

  nullable(): Type<Value | null> {
    return new DeclaredType({ ...this.type, nullable: true }, this.depth);
  }
}

const MAX_ARRAY_LENGTH = 1 << 20;
/** A value's size must fit the 32 bits of Arrow's offsets. */
const MAX_FIXED_BYTES = 2 ** 31 - 1;

function declareType<Value>(kind: ColumnKind): Type<Value> {
  return new DeclaredType({ kind, nullable: false });
}

function declareLogical<Value>(logical: Logical, parts: readonly DeclaredType<unknown>[] = []): Type<Value> {
  const depth = parts.reduce((deepest, part) => Math.max(deepest, part.depth + 1), 0);
  if (depth > MAX_TYPE_DEPTH)
    throw new ArgumentError(`This type is nested more than ${MAX_TYPE_DEPTH} deep`, "Declare only the outer fields.");
  const type = logicalType(logical);
  if ((fixedSize(type) ?? 0) > MAX_FIXED_BYTES)
    throw new ArgumentError("One value of this type would take 2 GiB or more", "Declare shorter arrays.");
  return new DeclaredType(type, depth);
}

function checkPart(label: string, part: unknown): DeclaredType<unknown> {
  if (part instanceof DeclaredType) return part;
  throw new ArgumentError(`${label} has no type`, "Give one such as t.f64 or t.string.nullable().");
}

function timestamp<Unit extends TimeUnit, Zone extends string | undefined = undefined>(
  unit: Unit,
  zone?: Zone,
): Type<Instant<Unit, NoInfer<Zone>>> {
  const zoned = zone === undefined ? {} : { zone: checkZone(zone) };
  return declareLogical({ name: "timestamp", unit: checkUnit(unit), ...zoned });
}

function duration<Unit extends TimeUnit>(unit: Unit): Type<Duration<Unit>> {
  return declareLogical({ name: "duration", unit: checkUnit(unit) });
}

function decimal<Precision extends number, Scale extends number>(
  precision: Precision,
  scale: Scale,
): Type<Decimal<Precision, Scale>> {
  return declareLogical({
    name: "decimal",
    precision: checkWhole("The precision of a decimal", precision, 1, MAX_DECIMAL_DIGITS),
    scale: checkWhole("The scale of this decimal", scale, 0, precision),
  });
}

function list<Element>(element: Type<Element>): Type<readonly Element[]> {
  const part = checkPart("The element of a list", element);
  return declareLogical({ name: "list", element: part.type }, [part]);
}

function array<Element>(element: Type<Element>, length: number): Type<readonly Element[]> {
  const part = checkPart("The element of an array", element);
  const checked = checkWhole("The length of an array", length, 1, MAX_ARRAY_LENGTH);
  return declareLogical({ name: "array", element: part.type, length: checked }, [part]);
}

function struct<Fields extends Schema>(given: Fields): Type<{ readonly [K in keyof Fields]: Fields[K][typeof VALUE] }> {
  const suggestion = "Map names to types, as in t.struct({ x: t.f64, y: t.f64 }).";
  if (typeof given !== "object" || given === null || Array.isArray(given) || given instanceof DeclaredType)
    throw new ArgumentError("t.struct takes an object of types", suggestion);
  if (Object.getPrototypeOf(given) instanceof DeclaredType)
    throw new ArgumentError("`__proto__:` sets the prototype and declares nothing", 'Write the key as ["__proto__"].');
  const names = Object.keys(given);
  if (names.length === 0) throw new ArgumentError("A struct needs at least one field", suggestion);
  const illFormed = names.find((name) => !name.isWellFormed());
  if (illFormed) throw new ArgumentError(`${show(illFormed)} cannot be the name of a field`, "Use valid Unicode.");
  const parts = names.map((name) => checkPart(`The field ${show(name)}`, given[name]));
  const fields = names.map((name, index): Field => ({ name, type: parts[index]!.type }));
  return declareLogical({ name: "struct", fields }, parts);
}

/** The column types. */
export const t = Object.freeze({
  bool: declareType<boolean>("bool"),
  i8: declareType<number>("i8"),
  i16: declareType<number>("i16"),
  i32: declareType<number>("i32"),
  i64: declareType<bigint>("i64"),
  u8: declareType<number>("u8"),
  u16: declareType<number>("u16"),
  u32: declareType<number>("u32"),
  u64: declareType<bigint>("u64"),
  /** Any integer column, read as a `number`. A value past 2^53 is an error. */
  int: declareType<number>("int"),
  f32: declareType<number>("f32"),
  f64: declareType<number>("f64"),
  date: declareType<Day>("date"),
  string: declareType<string>("string"),
  /** A count of `unit` since 1970-01-01 00:00 UTC. `zone` is an IANA name or an offset. */
  timestamp,
  /** A time of day, in nanoseconds. */
  time: declareLogical<Time>({ name: "time" }),
  duration,
  /** An exact number of up to 38 digits, `scale` of which follow the point. */
  decimal,
  binary: declareLogical<Uint8Array>({ name: "binary" }),
  list,
  /** A list of exactly `length` elements. */
  array,
  /** The data may have more fields: they match by name. */
  struct,
});
