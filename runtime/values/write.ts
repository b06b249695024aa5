// Which JavaScript values each column kind takes. Row objects and parameters share these rules.
import { types } from "node:util";
import { type ColumnKind, INTEGER_RANGES } from "../contract/column-type.js";
import { DAY_MILLISECONDS, parseDay } from "./days.js";
import { describeValue } from "./describe.js";

/** A value does not fit its type. The catcher knows where the value came from. */
export class ValueError extends Error {
  private readonly problem = this.message;
  private path = "";

  /** `type` is as it is declared, without "t.". */
  constructor(type: string, expected: string, value: unknown) {
    super(`t.${type} takes ${expected}, but got ${describeValue(value)}.`);
  }

  /** Says that the value is an element or a field, such as `[2]` or `.name`, of another. */
  within(step: string): this {
    this.path = step + this.path;
    this.message = `at ${this.path}, ${this.problem}`;
    return this;
  }
}

export type FixedKind = Exclude<ColumnKind, "string">;

/** Checks a value and stores it in its block width. */
export type ValueWriter = (view: DataView, offset: number, value: unknown) => void;

const WORD = 2 ** 32;
const MAX_EXACT = 2 ** 53;

export function checkString(value: unknown): string {
  if (typeof value !== "string") throw new ValueError("string", "a string", value);
  return value;
}

export function checkBoolean(value: unknown): boolean {
  if (typeof value !== "boolean") throw new ValueError("bool", "true or false", value);
  return value;
}

function integerError(kind: ColumnKind, value: unknown): ValueError {
  const { min, max } = INTEGER_RANGES[kind]!;
  const inexact = typeof value === "number" && Number.isInteger(value) && value >= min && value <= max;
  const expected = inexact ? "a bigint past 2^53, where numbers are rounded" : `an integer from ${min} to ${max}`;
  return new ValueError(kind, expected, value);
}

function checkNarrow(kind: ColumnKind, min: number, max: number, value: unknown): number {
  const number = typeof value === "bigint" ? Number(value) : value;
  if (typeof number === "number" && number >= min && number <= max && Number.isInteger(number)) return number;
  throw integerError(kind, value);
}

function wideWriter(kind: "i64" | "u64" | "int"): ValueWriter {
  const { min, max } = INTEGER_RANGES[kind]!;
  const minNumber = Math.max(Number(min), -MAX_EXACT);
  return (view, offset, value) => {
    if (typeof value === "number" && value >= minNumber && value <= MAX_EXACT && Number.isInteger(value)) {
      view.setInt32(offset, value | 0, true);
      view.setInt32(offset + 4, Math.floor(value / WORD), true);
    } else if (typeof value === "bigint" && value >= min && value <= max) {
      view.setBigInt64(offset, value, true);
    } else {
      throw integerError(kind, value);
    }
  };
}

function checkDouble(value: unknown): number {
  if (typeof value === "number") return value;
  if (typeof value !== "bigint") throw new ValueError("f64", "a number", value);
  return checkExact("f64", value, Number(value));
}

function checkSingle(value: unknown): number {
  if (typeof value === "bigint") return checkExact("f32", value, Math.fround(Number(value)));
  if (typeof value !== "number") throw new ValueError("f32", "a number", value);
  if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) {
    throw new ValueError("f32", "a number between -3.4e38 and 3.4e38", value);
  }
  return value;
}

function checkExact(kind: ColumnKind, value: bigint, rounded: number): number {
  if (Number.isFinite(rounded) && BigInt(rounded) === value) return rounded;
  throw new ValueError(kind, "a bigint only if it needs no rounding", value);
}

function checkDay(value: unknown): number {
  let days: number | undefined;
  if (typeof value === "number") days = value;
  else if (typeof value === "string") days = parseDay(value);
  else if (value instanceof Date || types.isDate(value)) days = value.getTime() / DAY_MILLISECONDS;
  if (days !== undefined && (days | 0) === days) return days;
  throw new ValueError("date", 'a Date at 00:00 UTC, "YYYY-MM-DD" or a whole number of days since 1970', value);
}

export const VALUE_WRITERS: Readonly<Record<FixedKind, ValueWriter>> = {
  bool: (view, offset, value) => view.setUint8(offset, checkBoolean(value) ? 1 : 0),
  i8: (view, offset, value) => view.setInt8(offset, checkNarrow("i8", -0x80, 0x7f, value)),
  i16: (view, offset, value) => view.setInt16(offset, checkNarrow("i16", -0x8000, 0x7fff, value), true),
  i32: (view, offset, value) => view.setInt32(offset, checkNarrow("i32", -0x8000_0000, 0x7fff_ffff, value), true),
  u8: (view, offset, value) => view.setUint8(offset, checkNarrow("u8", 0, 0xff, value)),
  u16: (view, offset, value) => view.setUint16(offset, checkNarrow("u16", 0, 0xffff, value), true),
  u32: (view, offset, value) => view.setUint32(offset, checkNarrow("u32", 0, 0xffff_ffff, value), true),
  i64: wideWriter("i64"),
  u64: wideWriter("u64"),
  int: wideWriter("int"),
  f32: (view, offset, value) => view.setFloat32(offset, checkSingle(value), true),
  f64: (view, offset, value) => view.setFloat64(offset, checkDouble(value), true),
  date: (view, offset, value) => view.setInt32(offset, checkDay(value), true),
};

/** A property of a row or of the parameters. What every object inherits, such as `constructor`, is absent. */
export function ownOrClassProperty(object: object, name: string): unknown {
  if (name in Object.prototype && !Object.hasOwn(object, name)) return undefined;
  return (object as Record<string, unknown>)[name];
}
