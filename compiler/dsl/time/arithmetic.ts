// Calendar arithmetic outside lambdas. Instants and wall times are nanoseconds since 1970.
import { dayOfFields, fieldsOfDay, firstOfMonth, monthLength } from "../../../runtime/values/days.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import {
  dayOf,
  firstInstantOf,
  floorMod,
  instantsOf,
  midnightOf,
  offsetAt,
  wallTimeOf,
} from "../../../runtime/values/wall-clock.js";
import { wholeIn } from "../helper-arguments.js";
import {
  calendarRangeOf,
  FIELD_RANGES,
  OFF_CALENDAR,
  outOfRange,
  tooPrecise,
  unclearIn,
  USUAL_CHOICES,
  type Choices,
  type Clock,
  type FieldName,
} from "./clock.js";
import { amountsOf, checkSpanKey, type Length } from "./spans.js";

export function nanosecondsOf(value: unknown, { kind, range, tick }: Clock): bigint {
  return wholeIn(`The ${kind}`, value, range) * tick;
}

/** The value of a lambda for an instant. */
export function valueAt(instant: bigint, clock: Clock): number | bigint {
  if (instant % clock.tick !== 0n) throw new RangeError(tooPrecise(clock));
  const ticks = instant / clock.tick;
  if (ticks < clock.range.min || ticks > clock.range.max) throw new RangeError(outOfRange(clock));
  return clock.kind === "date" ? Number(ticks) : ticks;
}

export function wallOf(instant: bigint, clock: Clock): bigint {
  const [ticks, { min, max }] = [instant / clock.tick, calendarRangeOf(clock)];
  if (clock.kind === "timestamp" && (ticks < min || ticks > max)) throw new RangeError(`${ticks}${OFF_CALENDAR}`);
  return wallTimeOf(instant, clock.zone);
}

export function instantAt(wall: bigint, clock: Clock, choices: Required<Choices>): bigint {
  const instants = instantsOf(wall, clock.zone);
  if (instants.earlier === instants.later) return instants.earlier;
  const how = instants.isSkipped ? "skipped" : "repeated";
  const choice = choices[how];
  if (choice === "reject") throw new RangeError(unclearIn(clock, how));
  return instants[choice];
}

export function wallOfFields(fields: Partial<Record<FieldName, unknown>>): bigint {
  const read = (name: FieldName, otherwise: number): number =>
    Number(wholeIn(`The ${name}`, fields[name] ?? otherwise, FIELD_RANGES[name]));
  const [year, month, day] = [read("year", 1970), read("month", 1), read("day", 1)];
  const days = dayOfFields(year, month, day);
  if (days === undefined) throw new RangeError(`Month ${month} of ${year} has no day ${day}`);
  const seconds = 3600 * read("hour", 0) + 60 * read("minute", 0) + read("second", 0);
  return midnightOf(days) + BigInt(seconds * 1e9 + read("nanosecond", 0));
}

function monthIndexOf(wall: bigint): bigint {
  const { year, month } = fieldsOfDay(dayOf(wall));
  return BigInt(12 * year + month - 1);
}

/** A month goes to the same day of another, or to its last. */
function addToWall(wall: bigint, months: bigint, days: bigint): bigint {
  const { year, month: from, day } = fieldsOfDay(dayOf(wall));
  const month = from + Number(months);
  const moved = firstOfMonth(year, month) + Math.min(day, monthLength(year, month)) - 1;
  return midnightOf(moved) + floorMod(wall, DAY_NANOSECONDS) + days * DAY_NANOSECONDS;
}

export function addCalendar(instant: bigint, months: bigint, days: bigint, clock: Clock): bigint {
  const wall = wallOf(instant, clock);
  return months === 0n && days === 0n ? instant : instantAt(addToWall(wall, months, days), clock, USUAL_CHOICES);
}

/** The total of each part that a span has. */
export function partsOfSpan(span: object, clock: Clock): Partial<Record<Length["part"], bigint>> {
  const parts: ReturnType<typeof partsOfSpan> = {};
  for (const [key, amount] of Object.entries(span)) {
    const unit = checkSpanKey(key, clock);
    parts[unit.part] =
      (parts[unit.part] ?? 0n) + unit.size * wholeIn(`The number of ${key}`, amount, amountsOf(unit, clock));
  }
  return parts;
}

/** The start of the step that an instant is in, or of the one `ahead` steps later, by the calendar. */
function calendarBoundary(instant: bigint, { part, size, origin = 0n }: Length, clock: Clock, ahead: bigint): bigint {
  const wall = wallOf(instant, clock);
  const index = part === "months" ? monthIndexOf(wall) : BigInt(dayOf(wall));
  const start = Number(index - floorMod(index - origin, size) + ahead * size);
  return firstInstantOf(midnightOf(part === "months" ? firstOfMonth(0, start + 1) : start), clock.zone);
}

export function truncated(instant: bigint, step: Length, clock: Clock): bigint {
  if (step.part !== "nanoseconds") return calendarBoundary(instant, step, clock, 0n);
  const offset = wallOf(instant, clock) - instant;
  const start = instant - floorMod(instant + offset, step.size);
  return offsetAt(start, clock.zone) === offset ? start : firstInstantOf(start + offset, clock.zone);
}

/** The start of the next step. */
export function nextBoundary(instant: bigint, step: Length, clock: Clock): bigint {
  if (step.part !== "nanoseconds") return calendarBoundary(instant, step, clock, 1n);
  const guess = instant - floorMod(wallOf(instant, clock), step.size) + step.size;
  const start = truncated(guess, step, clock);
  if (start > instant) return start;
  const wall = wallOf(guess, clock);
  return firstInstantOf(wall - floorMod(wall, step.size) + step.size, clock.zone);
}

/** How many whole months or days lie between two wall times. */
export function calendarDistance(start: bigint, end: bigint, part: Length["part"]): bigint {
  if (part === "days") return (end - start) / DAY_NANOSECONDS;
  const months = monthIndexOf(end) - monthIndexOf(start);
  const reached = addToWall(start, months, 0n);
  return months - BigInt(months > 0n && reached > end) + BigInt(months < 0n && reached < end);
}
