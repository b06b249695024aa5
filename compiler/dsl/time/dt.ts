import { monthLength } from "../../../runtime/values/days.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { dayOf, floorMod } from "../../../runtime/values/wall-clock.js";
import type { Type } from "../column-types.js";
import type { Day } from "../dates.js";
import { nullOnFailure, type Maybe } from "../helper-arguments.js";
import type { Instant, Time } from "../times.js";
import { ON_CALENDAR, WITH_HOURS, type Choices } from "./clock.js";
import { truncate, round, add, diff, between, duration, total } from "./dt-arithmetic.js";
import {
  toUnit,
  type Zoned,
  inZone,
  toWallTime,
  fromWallTime,
  fromFields,
  combine,
  format,
  parse,
} from "./dt-conversions.js";
import { type Moment, type Fields, type Given, type Reading, reading } from "./dt-operands.js";
import { fieldsOfWall, type DateField, type TimeField } from "./fields.js";

const dateField = (name: DateField): Reading<Day | Instant, number> =>
  reading<Day | Instant, number>(ON_CALENDAR, (wall) => fieldsOfWall(wall)[name]);
const timeField = (name: TimeField): Reading<Instant | Time, number> =>
  reading<Instant | Time, number>(WITH_HOURS, (wall) => fieldsOfWall(wall)[name]);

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
