// The parts of dates, times and intervals.
import { floorDiv, floorMod, lt, minus, over, plus, times } from "../../../../ir/expr/arithmetic.js";
import { call, float, int, select } from "../../../../ir/expr/build.js";
import { calendarOf } from "../../../../ir/expr/calendar.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { UNIT_NANOSECONDS } from "../../../../runtime/values/times.js";
import { tickOf } from "../../../frontend/plan/distances.js";
import { FIELDS } from "../../../frontend/time/fields.js";
import { DAY_SECONDS, type Timeline, type Wall } from "../../../frontend/time/timeline.js";
import type { Binder } from "../binder.js";
import { nominalLengthOf, usualPartName } from "../intervals.js";
import { doubleOf, wholeNumber } from "../literals.js";
import { timelineOf } from "../moments.js";
import { isOfFamily, sqlNameOf } from "../types.js";
import type { SqlValue } from "../value.js";

type Reader = (wall: Wall, line: Timeline) => Expr;

const yearOf: Reader = (wall) => calendarOf(wall.days).year;

/** There is no century 0. */
const era =
  (years: number): Reader =>
  (wall, line) => {
    const year = yearOf(wall, line);
    return select(lt(0, year), plus(over(minus(year, 1), years), 1), minus(over(year, years), 1));
  };

const withSeconds =
  (perSecond: number): Reader =>
  (wall, line) =>
    plus(times(floorMod(wall.second, 60), perSecond), floorDiv(line.nanosecondOf(wall), 1e9 / perSecond));

const OF_DAY: Readonly<Record<string, Reader>> = {
  hour: FIELDS.hour,
  minute: FIELDS.minute,
  second: FIELDS.second,
  millisecond: withSeconds(1e3),
  microsecond: withSeconds(1e6),
};

export const DATE_PARTS: ReadonlyMap<string, Reader> = new Map(
  Object.entries<Reader>({
    millennium: era(1000),
    century: era(100),
    decade: (wall, line) => over(yearOf(wall, line), 10),
    year: yearOf,
    isoyear: FIELDS.isoYear,
    quarter: FIELDS.quarter,
    month: FIELDS.month,
    week: FIELDS.isoWeek,
    yearweek: (wall, line) => plus(times(FIELDS.isoYear(wall, line), 100), FIELDS.isoWeek(wall, line)),
    day: FIELDS.dayOfMonth,
    dayofweek: (wall, line) => floorMod(FIELDS.weekday(wall, line), 7),
    isodow: FIELDS.weekday,
    dayofyear: FIELDS.dayOfYear,
    ...OF_DAY,
  }),
);

function partOfInterval(a: SqlValue, part: string): Expr | undefined {
  const perSecond = UNIT_NANOSECONDS.s / tickOf(a.type)!;
  const rest = (x: Expr, size: bigint | number): Expr => call("rem", x, int(size));
  const perDay = perSecond * BigInt(DAY_SECONDS);
  // A duration is split as the difference of two timestamps is.
  const { months, days } = a.calendar ?? { months: int(0), days: over(a.value, perDay) };
  const ticks = a.calendar ? a.value : rest(a.value, perDay);
  const nanoseconds = times(rest(ticks, 60n * perSecond), tickOf(a.type)!);
  return new Map([
    ["year", over(months, 12)],
    ["month", rest(months, 12)],
    ["day", days],
    ["hour", over(ticks, 3600n * perSecond)],
    ["minute", rest(over(ticks, 60n * perSecond), 60)],
    ["second", over(nanoseconds, 1e9)],
    ["millisecond", over(nanoseconds, 1e6)],
    ["microsecond", over(nanoseconds, 1e3)],
  ]).get(part);
}

/** Since 1970 or midnight, or the length of an interval, in which a whole year has 365.25 days. */
function epochOf(a: SqlValue): Expr {
  if (isOfFamily(a, "date")) return call("toFloat", times(a.value, DAY_SECONDS));
  const seconds = call("fdiv", call("toFloat", nominalLengthOf(a)), float(1e9 / Number(tickOf(a.type))));
  if (!a.calendar) return seconds;
  return call("fadd", seconds, call("toFloat", times(over(a.calendar.months, 12), 5.25 * DAY_SECONDS)));
}

export function datePart(b: Binder, name: string, a: SqlValue): SqlValue {
  const part = usualPartName(name);
  if (part === "epoch") return doubleOf(epochOf(a));
  const line = timelineOf(b, a.type);
  const reader = isOfFamily(a, "time") && !Object.hasOwn(OF_DAY, part) ? undefined : DATE_PARTS.get(part);
  const value = isOfFamily(a, "interval") ? partOfInterval(a, part) : reader?.(line.wallOf(a.value), line);
  return value
    ? wholeNumber(value)
    : b.refuse(`${sqlNameOf(a.type)} has no part '${name}'.`, "See the parts in docs/sql-functions.md.");
}
