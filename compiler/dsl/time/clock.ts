import {
  formatType,
  INTEGER_RANGES,
  logicalType,
  type ColumnType,
  type Range,
} from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "../../../runtime/values/times.js";
import { checkChoice, checkOptions, checkType } from "../helper-arguments.js";
import { ArgumentError, show } from "../type-arguments.js";

export type ClockKind = "date" | "timestamp" | "time" | "duration";

/** What the values of a date, timestamp, time or duration count. */
export interface Clock {
  readonly kind: ClockKind;
  /** The nanoseconds of one. */
  readonly tick: bigint;
  readonly zone?: string | undefined;
  readonly range: Range;
  /** It is not nullable. */
  readonly type: ColumnType;
}

export const DATE: ColumnType = { kind: "date", nullable: false };
export const TIME = logicalType({ name: "time" });

export const ON_CALENDAR: readonly ClockKind[] = ["date", "timestamp"];
export const WITH_HOURS: readonly ClockKind[] = ["timestamp", "time"];
export const MOMENTS: readonly ClockKind[] = ["date", "timestamp", "time"];
export const ALL_CLOCKS: readonly ClockKind[] = [...MOMENTS, "duration"];

export function clockOf(given: ColumnType, kinds: readonly ClockKind[]): Clock {
  const type = { ...given, nullable: false };
  const { logical } = type;
  const kind = (logical?.name ?? type.kind) as ClockKind;
  if (!kinds.includes(kind))
    throw new ArgumentError(`Expected a ${kinds.join(" or ")}, but got ${formatType(type)}`, "Convert it first.");
  const tick = logical ? UNIT_NANOSECONDS["unit" in logical ? logical.unit : "ns"] : DAY_NANOSECONDS;
  const range = kind === "time" ? { min: 0n, max: DAY_NANOSECONDS - 1n } : INTEGER_RANGES[type.kind]!;
  return { kind, tick, zone: logical?.name === "timestamp" ? logical.zone : undefined, range, type };
}

/** That of the durations between two values. */
export function durationClock({ type: { logical } }: Clock): Clock {
  return clockOf(logicalType({ name: "duration", unit: logical && "unit" in logical ? logical.unit : "ns" }), [
    "duration",
  ]);
}

export function untypedBigint(): ArgumentError {
  const suggestion = 'Give its type as the last argument, as in dt.hour(at, t.timestamp("ms", "Europe/Paris")).';
  return new ArgumentError("A bare bigint does not tell its unit or zone", suggestion);
}

/** The clock of a value outside a lambda. A number is a date. */
export function clockOfValue(value: unknown, type: unknown, kinds: readonly ClockKind[]): Clock {
  if (typeof value === "number") return clockOf(DATE, kinds);
  if (typeof value !== "bigint")
    throw new ArgumentError(`${show(value)} is no date or time`, "Parse it with dt.parse.");
  if (type === undefined) throw untypedBigint();
  return clockOf(
    checkType(type),
    kinds.filter((kind) => kind !== "date"),
  );
}

/** The values whose date is a `Day` in any zone. */
export function calendarRangeOf({ kind, tick, range }: Clock): Range {
  const limit = ((2n ** 31n - 2n) * DAY_NANOSECONDS) / tick;
  return kind === "timestamp" && limit < range.max ? { min: -limit, max: limit } : range;
}

export const OFF_CALENDAR = " is too far from 1970 to have a date";
export const outOfRange = ({ type }: Clock): string => `The result does not fit ${formatType(type)}`;
export const tooPrecise = ({ type }: Clock): string => `The fraction of a second is finer than ${formatType(type)}`;
export const unclearIn = ({ zone }: Clock, how: keyof Choices): string =>
  `This wall time was ${how} by the clocks in ${zone}. Set the option ${how} to "earlier" or "later"`;

type Choice = "reject" | "earlier" | "later";

/** Which instant a wall time stands for, where the clocks were changed. The default is `"reject"`. */
export interface Choices {
  /** `"earlier"` takes 02:30 in a skipped hour as 01:30, and `"later"` as 03:30. */
  readonly skipped?: Choice;
  readonly repeated?: Choice;
}

export function checkChoices(given: unknown): Required<Choices> {
  const { skipped = "reject", repeated = "reject" } = checkOptions(given, ["skipped", "repeated"]);
  const check = (name: string, value: unknown): Choice =>
    checkChoice(`The option ${name}`, value, ["reject", "earlier", "later"]);
  return { skipped: check("skipped", skipped), repeated: check("repeated", repeated) };
}

/** What adding days and months does: it moves on past a gap, and takes the first of two. */
export const USUAL_CHOICES: Required<Choices> = { skipped: "later", repeated: "earlier" };

const from = (min: number, max: number): Range => ({ min: BigInt(min), max: BigInt(max) });

export const DATE_FIELDS = { year: from(-9_999_999, 9_999_999), month: from(1, 12), day: from(1, 31) };
export const TIME_FIELDS = {
  hour: from(0, 23),
  minute: from(0, 59),
  second: from(0, 59),
  nanosecond: from(0, 1e9 - 1),
};
export const FIELD_RANGES = { ...DATE_FIELDS, ...TIME_FIELDS };

export type FieldName = keyof typeof FIELD_RANGES;

export function checkFieldNames({ kind }: Clock, names: readonly string[]): void {
  const allowed = Object.keys(kind === "date" ? DATE_FIELDS : kind === "time" ? TIME_FIELDS : FIELD_RANGES);
  for (const name of names) checkChoice(`A field of a ${kind}`, name, allowed);
  if (kind !== "time" && !names.includes("year"))
    throw new ArgumentError(`A ${kind} needs a year`, "Write { year: 2025, month: 1, day: 31 }.");
}
