// Which JavaScript values timestamps, times, durations and decimals take.
import { types } from "node:util";
import { type ColumnType, formatType, type Logical } from "../contract/column-type.js";
import { parseDecimal } from "./decimals.js";
import { DAY_NANOSECONDS, parseTime, parseTimestamp, UNIT_NANOSECONDS } from "./times.js";
import { instantsOf } from "./wall-clock.js";
import { type FixedKind, VALUE_WRITERS, ValueError, type ValueWriter } from "./write.js";

type Of<Name> = Extract<Logical, { name: Name }>;

export function refusal(type: ColumnType, expected: string, value: unknown): ValueError {
  return new ValueError(formatType({ ...type, nullable: false }).slice("t.".length), expected, value);
}

function fits64(value: unknown): value is bigint {
  return typeof value === "bigint" && BigInt.asIntN(64, value) === value;
}

/** Text without an offset is a wall time in the zone. */
function timestampOfText(type: ColumnType, zone: string | undefined, text: string): bigint | undefined {
  const withOffset = parseTimestamp(text, zone !== undefined);
  const wall = withOffset === undefined ? parseTimestamp(text, false) : undefined;
  if (wall === undefined) return withOffset;
  const { earlier, later, isSkipped } = instantsOf(wall, zone);
  if (earlier === later) return earlier;
  throw refusal(type, `text with an offset for a time that the clocks ${isSkipped ? "skipped" : "repeated"}`, text);
}

function checkTimestamp(type: ColumnType, { unit, zone }: Of<"timestamp">, value: unknown): bigint {
  let nanoseconds: bigint | undefined;
  if (typeof value === "bigint") nanoseconds = value * UNIT_NANOSECONDS[unit];
  else if (typeof value === "string") nanoseconds = timestampOfText(type, zone, value);
  else if (types.isDate(value) && !Number.isNaN(+value)) nanoseconds = BigInt(+value) * UNIT_NANOSECONDS.ms;
  if (nanoseconds === undefined) {
    throw refusal(type, `a Date, text such as "2025-01-31T12:00:00Z", or a bigint of ${unit} since 1970`, value);
  }
  if (nanoseconds % UNIT_NANOSECONDS[unit] !== 0n) throw refusal(type, `only whole ${unit}`, value);
  const units = nanoseconds / UNIT_NANOSECONDS[unit];
  if (!fits64(units)) throw refusal(type, `only what 64 bits of ${unit} since 1970 can hold`, value);
  return units;
}

function checkTime(type: ColumnType, value: unknown): bigint {
  const time = typeof value === "string" ? parseTime(value) : value;
  if (typeof time === "bigint" && time >= 0n && time < DAY_NANOSECONDS) return time;
  throw refusal(type, 'text such as "13:45:30.5", or a bigint of nanoseconds since midnight', value);
}

function checkDuration(type: ColumnType, value: unknown): bigint {
  const duration = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  if (fits64(duration)) return duration;
  throw refusal(type, "a bigint of 64 bits, or a whole number below 2^53", value);
}

/** A number stands for the shortest decimal that reads as it, so 0.1 is one tenth. */
export function checkDecimal(type: ColumnType, { precision, scale }: Of<"decimal">, value: unknown): bigint {
  const isRounded = typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (isRounded) throw refusal(type, "text or a bigint past 2^53, where numbers are rounded", value);
  const isNumeric = typeof value === "string" || typeof value === "number" || typeof value === "bigint";
  const stored = isNumeric ? parseDecimal(String(value), precision, scale) : undefined;
  if (stored !== undefined) return stored;
  throw refusal(
    type,
    `a number, or its text, of at most ${precision - scale} digits before the point and ${scale} after`,
    value,
  );
}

/** For a type that is not stored as a string. */
export function writerOf(type: ColumnType): ValueWriter {
  const { logical } = type;
  switch (logical?.name) {
    case "timestamp":
      return (view, offset, value) => view.setBigInt64(offset, checkTimestamp(type, logical, value), true);
    case "time":
      return (view, offset, value) => view.setBigInt64(offset, checkTime(type, value), true);
    case "duration":
      return (view, offset, value) => view.setBigInt64(offset, checkDuration(type, value), true);
    case "decimal":
      return (view, offset, value) => view.setBigInt64(offset, checkDecimal(type, logical, value), true);
    default:
      return VALUE_WRITERS[type.kind as FixedKind];
  }
}
