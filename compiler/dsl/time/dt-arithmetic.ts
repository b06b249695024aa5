// The helpers in `dt` that move values and measure between them.
import { logicalType, type TimeUnit } from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { floorMod } from "../../../runtime/values/wall-clock.js";
import { unlessMissing, type Maybe, type NullIf } from "../helper-arguments.js";
import type { StoredValue } from "../row-types.js";
import type { Duration, Instant, Time } from "../times.js";
import { checkUnit } from "../type-arguments.js";
import {
  addCalendar,
  calendarDistance,
  nanosecondsOf,
  nextBoundary,
  partsOfSpan,
  truncated,
  valueAt,
  wallOf,
} from "./arithmetic.js";
import { ALL_CLOCKS, clockOf, durationClock, MOMENTS, WITH_HOURS, type Clock } from "./clock.js";
import { type Moment, type Given, type NullIn, type Stepping, withInstant } from "./dt-operands.js";
import { checkStep, checkTimeUnit, type MaybeSpan, type Unit } from "./spans.js";

/** A time of day goes round at midnight. */
const movedTo = (instant: bigint, clock: Clock): number | bigint =>
  valueAt(clock.kind === "time" ? floorMod(instant, DAY_NANOSECONDS) : instant, clock);

const checked = (instant: bigint, clock: Clock): bigint => nanosecondsOf(valueAt(instant, clock), clock);

export const truncate: Stepping = (value, step, type) =>
  withInstant(value, type, ALL_CLOCKS, (at, clock) => valueAt(truncated(at, checkStep(step, clock), clock), clock));

export const round: Stepping = (value, given, type) =>
  withInstant(value, type, ALL_CLOCKS, (at, clock) => {
    const step = checkStep(given, clock);
    const [start, end] = [checked(truncated(at, step, clock), clock), nextBoundary(at, step, clock)];
    if (clock.kind !== "time") checked(end, clock);
    return movedTo(at - start < end - at ? start : end, clock);
  });

export function add<Value extends Maybe<Moment | Duration>, By extends MaybeSpan | Maybe<Duration>>(
  value: Value,
  by: By,
  type?: Given,
): StoredValue<Value> | (By extends Maybe<bigint> ? NullIf<By> : NullIn<By>) {
  return unlessMissing([by, ...Object.values(by ?? {})], () =>
    withInstant(value, type, typeof by === "bigint" ? [...WITH_HOURS, "duration"] : ALL_CLOCKS, (at, clock) => {
      const parts = typeof by === "bigint" ? { nanoseconds: by * clock.tick } : partsOfSpan(by!, clock);
      const { months = 0n, days = 0n, nanoseconds = 0n } = parts;
      const moved = "months" in parts || "days" in parts ? checked(addCalendar(at, months, days, clock), clock) : at;
      return movedTo(moved + (nanoseconds && checked(nanoseconds, durationClock(clock))), clock);
    }),
  );
}

export function diff<End extends Maybe<Instant | Time>, Start extends Maybe<Instant | Time>>(
  end: End,
  start: Start,
  type?: Given,
): (End extends Instant<infer In> ? Duration<In> : End extends Time ? Duration<"ns"> : null) | NullIf<Start> {
  return unlessMissing([start], () =>
    withInstant(end, type, WITH_HOURS, (at, clock) => valueAt(at - nanosecondsOf(start, clock), durationClock(clock))),
  );
}

export function between<Start extends Maybe<Moment>, End extends Maybe<Moment>>(
  start: Start,
  end: End,
  unit: Unit,
  type?: Given,
): number | NullIf<Start | End> {
  return unlessMissing([end], () =>
    withInstant(start, type, MOMENTS, (from, clock) => {
      const [{ part, size }, to] = [checkTimeUnit(unit, clock), nanosecondsOf(end, clock)];
      if (part !== "nanoseconds") return Number(calendarDistance(wallOf(from, clock), wallOf(to, clock), part) / size);
      const elapsed = checked(to - from, durationClock(clock));
      return size < clock.tick ? Number(elapsed / clock.tick) * Number(clock.tick / size) : Number(elapsed / size);
    }),
  );
}

export function duration<By extends MaybeSpan, In extends TimeUnit>(span: By, unit: In): Duration<In> | NullIn<By> {
  const clock = clockOf(logicalType({ name: "duration", unit: checkUnit(unit) }), ["duration"]);
  return unlessMissing(Object.values(span), () => valueAt(partsOfSpan(span, clock).nanoseconds ?? 0n, clock));
}

export function total<Value extends Maybe<Duration>>(value: Value, unit: Unit, type?: Given): number | NullIf<Value> {
  return withInstant(value, type, ["duration"], (_, clock) => {
    const [{ size }, { tick }] = [checkTimeUnit(unit, clock), clock];
    return size < tick ? Number(value) * Number(tick / size) : Number(value) / Number(size / tick);
  });
}
