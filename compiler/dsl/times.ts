import type { TimeUnit } from "../../runtime/contract/column-type.js";
import { parseTime, parseTimestamp, UNIT_NANOSECONDS } from "../../runtime/values/times.js";
import { ArgumentError, checkUnit, show } from "./type-arguments.js";

declare const INSTANT_BRAND: unique symbol;
declare const TIME_BRAND: unique symbol;
declare const DURATION_BRAND: unique symbol;

/** A timestamp, as a count of `Unit` since 1970-01-01 00:00 UTC. After arithmetic, write `(a + d) as Instant<"ms">`. */
export type Instant<Unit extends TimeUnit = TimeUnit, Zone extends string | undefined = string | undefined> = bigint & {
  readonly [INSTANT_BRAND]: readonly [Unit, Zone];
};

/** A time of day, as nanoseconds since midnight. */
export type Time = bigint & { readonly [TIME_BRAND]: true };

/** A length of time, as a count of `Unit`. */
export type Duration<Unit extends TimeUnit = TimeUnit> = bigint & { readonly [DURATION_BRAND]: readonly [Unit] };

/** The timestamp that ISO 8601 text spells. Text without an offset is taken as UTC. */
export function instant<Unit extends TimeUnit>(text: string, unit: Unit): Instant<Unit> {
  const size = UNIT_NANOSECONDS[checkUnit(unit)];
  const nanoseconds = typeof text === "string" ? parseTimestamp(text, false) : undefined;
  if (nanoseconds === undefined)
    throw new ArgumentError(`${show(text)} is not a timestamp`, `Write instant("2025-01-31T12:00:00Z", "${unit}").`);
  if (nanoseconds % size !== 0n)
    throw new ArgumentError(
      `${show(text)} is not a whole number of ${unit}`,
      "Drop its last digits, or use a finer unit.",
    );
  const count = nanoseconds / size;
  if (BigInt.asIntN(64, count) !== count)
    throw new ArgumentError(`${show(text)} does not fit in 64 bits of ${unit}`, "Use a coarser unit.");
  return count as Instant<Unit>;
}

/** The time of day written as `HH:MM`, with any seconds and fraction. */
export function time(text: string): Time {
  const nanoseconds = typeof text === "string" ? parseTime(text) : undefined;
  if (nanoseconds !== undefined) return nanoseconds as Time;
  throw new ArgumentError(`${show(text)} is not a time of day`, 'Write time("09:30") or time("23:59:59.5").');
}

/** How many nanoseconds each of the units is in which a length of time can be written. A day is 24 hours. */
export const SPAN_NANOSECONDS = {
  days: 86_400_000_000_000n,
  hours: 3_600_000_000_000n,
  minutes: 60_000_000_000n,
  seconds: 1_000_000_000n,
  milliseconds: 1_000_000n,
} as const;

type SpanUnit = keyof typeof SPAN_NANOSECONDS;

/** An amount under the name of one unit, as in `{ minutes: 5 }`. */
export type InSpanUnit<Amount> = { [Unit in SpanUnit]: { readonly [Name in Unit]: Amount } }[SpanUnit];
