import { digitsRange } from "../../ir/expr/types.js";
import { formatType, INTEGER_RANGES, type ColumnType, type Range } from "../../runtime/contract/column-type.js";
import type { Rounding } from "../../runtime/contract/library/decimal.js";
import type { Type } from "./column-types.js";
import {
  checkOptions,
  checkType,
  nullOnFailure,
  trimAscii,
  unlessMissing,
  type Maybe,
  type NullIf,
} from "./helper-arguments.js";
import { checkRounding, matchNumeral, roundedRatio, scaledNumeral } from "./rounding.js";
import { checkChoices, clockOf, MOMENTS, type Choices, type Clock } from "./time/clock.js";
import { ISO_CODES } from "./time/patterns.js";
import { readMoment } from "./time/text.js";
import { ArgumentError, show } from "./type-arguments.js";

type Castable = number | bigint | boolean | string;

export interface CastOptions extends Choices {
  /** What becomes of digits that an integer or decimal has no place for. With the default, `"exact"`, the cast fails. */
  readonly rounding?: Rounding;
}

/** A type to cast to, with what both the helpers and the compiler must know of it. */
export interface CastTarget {
  readonly type: ColumnType;
  readonly rounding: Rounding;
  readonly choices: Required<Choices>;
  /** For a type that is stored as an integer: its values, and the digits of them that follow the point. */
  readonly range?: Range | undefined;
  readonly scale: number;
  /** Set if its text is ISO 8601. */
  readonly iso?: { readonly clock: Clock; readonly codes: string } | undefined;
  /** What follows the value in the error of a cast that fails. */
  readonly problem: string;
}

export function checkCast(given: unknown, options: unknown): CastTarget {
  const type = checkType(given);
  const { kind, logical } = type;
  const name = logical?.name ?? kind;
  if (name === "list" || name === "array" || name === "struct")
    throw new ArgumentError(`Nothing can be cast to ${formatType(type)}`, "Cast each of its parts.");
  const { rounding = "exact", ...choices } = checkOptions(options, ["rounding", "skipped", "repeated"]);
  const clock = name in ISO_CODES ? clockOf(type, MOMENTS) : undefined;
  const decimal = logical?.name === "decimal" ? logical : undefined;
  return {
    type,
    rounding: checkRounding(rounding),
    choices: checkChoices(choices),
    range: decimal ? digitsRange(decimal.precision) : (clock?.range ?? INTEGER_RANGES[kind]),
    scale: decimal?.scale ?? 0,
    iso: clock && { clock, codes: ISO_CODES[name as keyof typeof ISO_CODES] },
    problem: ` cannot be cast to ${formatType(type)}`,
  };
}

function integerOf(value: Castable, { type, scale, rounding }: CastTarget): bigint | undefined {
  if (typeof value === "string") return scaledNumeral(value, scale, rounding);
  const isExact = typeof value !== "number" || (Number.isInteger(value) && type.logical?.name !== "decimal");
  return isExact ? roundedRatio(BigInt(value), 1n, scale, rounding) : scaledNumeral(String(value), scale, rounding);
}

function floatOf(value: Castable, isSingle: boolean): number | undefined {
  const word = typeof value === "string" && /^[+-]?(NaN|Infinity)$/.exec(trimAscii(value));
  if (word) return Number(word[0]);
  if (typeof value === "string" && !(matchNumeral(value) && Number.isFinite(Number(value)))) return undefined;
  const number = Number(value);
  if (!isSingle) return number;
  return Number.isFinite(number) === Number.isFinite(Math.fround(number)) ? Math.fround(number) : undefined;
}

function booleanOf(value: Castable): boolean | undefined {
  if (typeof value !== "string") return Number.isNaN(value) ? undefined : Boolean(value);
  return /^(true|false)$/i.test(value) ? value.length === 4 : undefined;
}

function converted(value: Castable, target: CastTarget): unknown {
  const { type, range, iso } = target;
  if (iso && typeof value === "string") return readMoment(value, iso.codes, target.problem, iso.clock, target.choices);
  if (range) {
    const integer = integerOf(value, target);
    if (integer === undefined || integer < range.min || integer > range.max) return undefined;
    return type.logical || type.kind === "i64" || type.kind === "u64" ? integer : Number(integer);
  }
  if (type.kind === "bool") return booleanOf(value);
  if (type.kind !== "string") return floatOf(value, type.kind === "f32");
  return type.logical ? new TextEncoder().encode(String(value)) : String(value);
}

export function uncastable(what: string): ArgumentError {
  return new ArgumentError(`A cast cannot take ${what}`, "Cast a number, a bigint, a boolean or a string.");
}

function to<Value extends Maybe<Castable>, Result>(
  value: Value,
  type: Type<Result>,
  options?: CastOptions,
): NonNullable<Result> | NullIf<Value> {
  const target = checkCast(type, options);
  return unlessMissing([value], () => {
    if (!["number", "bigint", "boolean", "string"].includes(typeof value)) throw uncastable(show(value));
    const result = converted(value!, target);
    if (result !== undefined) return result;
    throw new RangeError(`${typeof value === "string" ? `"${value}"` : value}${target.problem}`);
  });
}

/** Checked conversions. A column that stores the result has the type that it was cast to. A null gives null. */
export const cast = Object.freeze({
  /** Throws a `RangeError` for a value that the type cannot hold. */
  to,
  /** Gives null for a value that the type cannot hold. */
  orNull: <Result>(value: Maybe<Castable>, type: Type<Result>, options?: CastOptions): Result | null =>
    nullOnFailure(() => to(value, type, options)),
});
