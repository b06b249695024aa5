import { logicalType, type Logical, type TimeUnit } from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { dayOf, floorMod } from "../../../runtime/values/wall-clock.js";
import { monthLength } from "../../../runtime/values/days.js";
import type { Type } from "../column-types.js";
import type { Day } from "../dates.js";
import { checkType, nullOnFailure, unlessMissing, type Maybe, type NullIf } from "../helper-arguments.js";
import type { StoredValue } from "../row-types.js";
import type { Duration, Instant, Time } from "../times.js";
import { checkUnit, checkZone } from "../type-arguments.js";
import {
  addCalendar,
  calendarDistance,
  instantAt,
  nanosecondsOf,
  nextBoundary,
  partsOfSpan,
  truncated,
  valueAt,
  wallOf,
  wallOfFields,
} from "./arithmetic.js";
import {
  ALL_CLOCKS,
  checkChoices,
  checkFieldNames,
  clockOf,
  clockOfValue,
  DATE,
  durationClock,
  MOMENTS,
  ON_CALENDAR,
  TIME,
  WITH_HOURS,
  type Choices,
  type Clock,
  type ClockKind,
  type FieldName,
} from "./clock.js";
import { fieldsOfWall, type DateField, type TimeField } from "./fields.js";
import { notAMatch, parsingCodes, printingPieces } from "./patterns.js";
import { checkStep, checkTimeUnit, type MaybeSpan, type Step, type Unit } from "./spans.js";
import { printMoment, readMoment } from "./text.js";

type Moment = Day | Instant | Time;
type Fields = { readonly [Name in FieldName]?: Maybe<number> };
/** The type of a bigint, which a lambda takes from its column. */
type Given = Type<Maybe<Moment | Duration>>;
type NullIn<Record> = { [Key in keyof Record]-?: NullIf<Record[Key]> }[keyof Record];

type Reading<In, Out> = <Value extends Maybe<In>>(value: Value, type?: Given) => Out | NullIf<Value>;
type Stepping = <Value extends Maybe<Moment | Duration>>(value: Value, step: Step, type?: Given) => StoredValue<Value>;

function withInstant(
  value: unknown,
  type: unknown,
  kinds: readonly ClockKind[],
  run: (instant: bigint, clock: Clock) => unknown,
): never {
  return unlessMissing([value], () => {
    const clock = clockOfValue(value, type, kinds);
    return run(nanosecondsOf(value, clock), clock);
  });
}

function reading<In, Out>(
  kinds: readonly ClockKind[],
  read: (wall: bigint, instant: bigint, clock: Clock) => unknown,
): Reading<In, Out> {
  return (value, type) => withInstant(value, type, kinds, (at, clock) => read(wallOf(at, clock), at, clock));
}

const dateField = (name: DateField): Reading<Day | Instant, number> =>
  reading<Day | Instant, number>(ON_CALENDAR, (wall) => fieldsOfWall(wall)[name]);
const timeField = (name: TimeField): Reading<Instant | Time, number> =>
  reading<Instant | Time, number>(WITH_HOURS, (wall) => fieldsOfWall(wall)[name]);

/** A time of day goes round at midnight. */
const movedTo = (instant: bigint, clock: Clock): number | bigint =>
  valueAt(clock.kind === "time" ? floorMod(instant, DAY_NANOSECONDS) : instant, clock);

const checked = (instant: bigint, clock: Clock): bigint => nanosecondsOf(valueAt(instant, clock), clock);

const truncate: Stepping = (value, step, type) =>
  withInstant(value, type, ALL_CLOCKS, (at, clock) => valueAt(truncated(at, checkStep(step, clock), clock), clock));

const round: Stepping = (value, given, type) =>
  withInstant(value, type, ALL_CLOCKS, (at, clock) => {
    const step = checkStep(given, clock);
    const [start, end] = [checked(truncated(at, step, clock), clock), nextBoundary(at, step, clock)];
    if (clock.kind !== "time") checked(end, clock);
    return movedTo(at - start < end - at ? start : end, clock);
  });

function add<Value extends Maybe<Moment | Duration>, By extends MaybeSpan | Maybe<Duration>>(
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

function diff<End extends Maybe<Instant | Time>, Start extends Maybe<Instant | Time>>(
  end: End,
  start: Start,
  type?: Given,
): (End extends Instant<infer In> ? Duration<In> : End extends Time ? Duration<"ns"> : null) | NullIf<Start> {
  return unlessMissing([start], () =>
    withInstant(end, type, WITH_HOURS, (at, clock) => valueAt(at - nanosecondsOf(start, clock), durationClock(clock))),
  );
}

function between<Start extends Maybe<Moment>, End extends Maybe<Moment>>(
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

function toUnit<Value extends Maybe<Instant | Duration>, To extends TimeUnit>(
  value: Value,
  unit: To,
  type?: Given,
): Value extends Instant<TimeUnit, infer Zone> ? Instant<To, Zone> : Value extends Duration ? Duration<To> : null {
  return withInstant(value, type, ["timestamp", "duration"], (at, { kind, type }) => {
    const target = clockOf(logicalType({ ...type.logical, unit: checkUnit(unit) } as Logical), [kind]);
    return valueAt(at - (kind === "duration" ? at % target.tick : floorMod(at, target.tick)), target);
  });
}

type Zoned<Value, Zone extends string | undefined> = Value extends Instant<infer In> ? Instant<In, Zone> : null;

function inZone<Value extends Maybe<Instant>, Zone extends string>(value: Value, zone: Zone): Zoned<Value, Zone> {
  checkZone(zone);
  return unlessMissing([value], () => value);
}

const toWallTime: <Value extends Maybe<Instant>>(value: Value, type?: Given) => Zoned<Value, undefined> = reading<
  Instant,
  never
>(["timestamp"], (wall, _, clock) => valueAt(wall, clock)) as never;

function fromWallTime<Value extends Maybe<Instant>, Zone extends string>(
  value: Value,
  zone: Zone,
  choices?: Choices,
  type?: Given,
): Zoned<Value, Zone> {
  return withInstant(value, type, ["timestamp"], (at, clock) => {
    const target = { ...clock, zone: checkZone(zone) };
    return valueAt(instantAt(wallOf(at, clock), target, checkChoices(choices)), target);
  });
}

function fromFields<Some extends Fields, Made extends Maybe<Moment>>(
  fields: Some,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIn<Some> {
  const clock = clockOf(checkType(type), MOMENTS);
  checkFieldNames(clock, Object.keys(fields));
  return unlessMissing(Object.values(fields), () =>
    valueAt(instantAt(wallOfFields(fields), clock, checkChoices(choices)), clock),
  );
}

function combine<Date extends Maybe<Day>, At extends Maybe<Time>, Made extends Maybe<Instant>>(
  date: Date,
  time: At,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIf<Date | At> {
  const clock = clockOf(checkType(type), ["timestamp"]);
  return unlessMissing([date, time], () => {
    const wall = nanosecondsOf(date, clockOf(DATE, MOMENTS)) + nanosecondsOf(time, clockOf(TIME, MOMENTS));
    return valueAt(instantAt(wall, clock, checkChoices(choices)), clock);
  });
}

function duration<By extends MaybeSpan, In extends TimeUnit>(span: By, unit: In): Duration<In> | NullIn<By> {
  const clock = clockOf(logicalType({ name: "duration", unit: checkUnit(unit) }), ["duration"]);
  return unlessMissing(Object.values(span), () => valueAt(partsOfSpan(span, clock).nanoseconds ?? 0n, clock));
}

function total<Value extends Maybe<Duration>>(value: Value, unit: Unit, type?: Given): number | NullIf<Value> {
  return withInstant(value, type, ["duration"], (_, clock) => {
    const [{ size }, { tick }] = [checkTimeUnit(unit, clock), clock];
    return size < tick ? Number(value) * Number(tick / size) : Number(value) / Number(size / tick);
  });
}

function format<Value extends Maybe<Moment>>(value: Value, pattern: string, type?: Given): string | NullIf<Value> {
  return withInstant(value, type, MOMENTS, (at, clock) => printMoment(at, printingPieces(pattern, clock), clock));
}

function parse<Text extends Maybe<string>, Made extends Maybe<Moment>>(
  text: Text,
  pattern: string,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIf<Text> {
  const settings = [
    parsingCodes(pattern),
    notAMatch(pattern),
    clockOf(checkType(type), MOMENTS),
    checkChoices(choices),
  ] as const;
  return unlessMissing([text], () => readMoment(text!, ...settings));
}

/**
 * Dates, timestamps, times and durations. A null gives null. In a lambda, a bigint has the unit and zone of its column.
 * Elsewhere, give its type as the last argument.
 */
export const dt = Object.freeze({
  year: dateField("year"),
  /** From 1 to 4. */
  quarter: dateField("quarter"),
  /** From 1 to 12. */
  month: dateField("month"),
  dayOfMonth: dateField("dayOfMonth"),
  /** From 1 for Monday to 7 for Sunday. */
  weekday: dateField("weekday"),
  /** From 1 to 366. */
  dayOfYear: dateField("dayOfYear"),
  daysInMonth: dateField("daysInMonth"),
  isLeapYear: reading<Day | Instant, boolean>(ON_CALENDAR, (wall) => monthLength(fieldsOfWall(wall).year, 2) === 29),
  /** From 1 to 53. */
  isoWeek: dateField("isoWeek"),
  /** The year that the ISO week belongs to. */
  isoYear: dateField("isoYear"),
  hour: timeField("hour"),
  minute: timeField("minute"),
  second: timeField("second"),
  /** The fraction of the second, from 0 to 999. */
  millisecond: timeField("millisecond"),
  /** The fraction of the second, from 0 to 999,999. */
  microsecond: timeField("microsecond"),
  /** The fraction of the second, from 0 to 999,999,999. */
  nanosecond: timeField("nanosecond"),
  /** The seconds by which the zone's clocks are ahead of UTC. */
  utcOffset: reading<Instant, number>(["timestamp"], (wall, at) => Number(wall - at) / 1e9),
  /** The date in the timestamp's zone. */
  date: reading<Instant, Day>(["timestamp"], dayOf),
  /** The time of day in the timestamp's zone. */
  time: reading<Instant, Time>(["timestamp"], (wall) => floorMod(wall, DAY_NANOSECONDS)),
  /** The start of the step that a value is in, as in `dt.truncate(r.at, { minutes: 15 })`. */
  truncate,
  /** The nearest start of a step, or the later of two. */
  round,
  /** Adds a duration, or a span such as `{ months: 1 }`. A day past the end of a month becomes its last. */
  add,
  /** The duration from `start` to `end`. */
  diff,
  /** How many whole units have passed from `start` to `end`. */
  between,
  /** A coarser unit rounds a timestamp down, and a duration toward zero. */
  toUnit,
  /** The same instant, with the calendar fields of another zone. */
  inZone,
  /** What the zone's clocks show, as a timestamp without a zone. */
  toWallTime,
  /** The instant at which the clocks of `zone` show what the timestamp's do. */
  fromWallTime,
  fromWallTimeOrNull: <Value extends Maybe<Instant>, Zone extends string>(
    value: Value,
    zone: Zone,
    choices?: Choices,
    type?: Given,
  ): Zoned<Value, Zone> | null => nullOnFailure(() => fromWallTime(value, zone, choices, type)),
  /** The date, timestamp or time with these fields, as in `dt.fromFields({ year, month, day }, t.date)`. */
  fromFields,
  fromFieldsOrNull: <Made extends Maybe<Moment>>(fields: Fields, type: Type<Made>, choices?: Choices): Made | null =>
    nullOnFailure(() => fromFields(fields, type, choices)),
  /** The timestamp of a date and a time of day in the zone of `type`. */
  combine,
  /** The duration of a span such as `{ hours: 1, minutes: 30 }`, where a day is 24 hours. */
  duration,
  /** A duration as a number of some unit, with its fraction. */
  total,
  /** Prints by a pattern such as `"%Y-%m-%d %H:%M"`. */
  format,
  /** Reads text by a pattern. Without an offset it is a wall time in the zone of `type`. */
  parse,
  parseOrNull: <Made extends Maybe<Moment>>(
    text: Maybe<string>,
    pattern: string,
    type: Type<Made>,
    choices?: Choices,
  ): Made | null => nullOnFailure(() => parse(text, pattern, type, choices)),
});
