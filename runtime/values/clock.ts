// Calendar arithmetic in plain JavaScript, for the helpers outside lambdas and for the length of a range.
import type { ColumnType } from "../contract/column-type.js";
import { fieldsOfDay, firstOfMonth, monthLength } from "./days.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "./times.js";
import { dayOf, instantsOf, midnightOf, wallTimeOf } from "./wall-clock.js";

/** What the values of a date, timestamp, time or duration count. */
export interface Clock {
  readonly kind: "date" | "timestamp" | "time" | "duration";
  /** The nanoseconds of one. */
  readonly tick: bigint;
  readonly zone?: string | undefined;
  /** It is not nullable. */
  readonly type: ColumnType;
}

export function clockOf(given: ColumnType): Clock | undefined {
  const type = { ...given, nullable: false };
  const { kind, logical } = type;
  if (kind === "date") return { kind, tick: DAY_NANOSECONDS, type };
  if (logical?.name === "time") return { kind: "time", tick: 1n, type };
  if (logical?.name !== "timestamp" && logical?.name !== "duration") return undefined;
  const zone = logical.name === "timestamp" ? logical.zone : undefined;
  return { kind: logical.name, tick: UNIT_NANOSECONDS[logical.unit], zone, type };
}

/** A month goes to the same day of another, or to its last. A day goes to the same wall time. The rest is exact. */
export function addCalendar(instant: bigint, months: bigint, days: bigint, zone: string | undefined): bigint {
  if (months === 0n && days === 0n) return instant;
  const { earlier, later, isSkipped } = instantsOf(addToWall(wallTimeOf(instant, zone), months, days), zone);
  return isSkipped ? later : earlier;
}

export function addToWall(wall: bigint, months: bigint, days: bigint): bigint {
  const start = dayOf(wall);
  const { year, month: from, day } = fieldsOfDay(start);
  const month = from + Number(months);
  const end = firstOfMonth(year, month) + Math.min(day, monthLength(year, month)) - 1;
  return wall + midnightOf(end - start) + days * DAY_NANOSECONDS;
}
