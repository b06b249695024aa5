import { fieldsOfDay, firstOfMonth, monthLength, weekdayOf } from "../../../runtime/values/days.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { dayOf, floorMod } from "../../../runtime/values/wall-clock.js";

export type DateField =
  "year" | "quarter" | "month" | "dayOfMonth" | "weekday" | "dayOfYear" | "daysInMonth" | "isoWeek" | "isoYear";

export type TimeField = "hour" | "minute" | "second" | "millisecond" | "microsecond" | "nanosecond";

export function fieldsOfWall(wall: bigint): Record<DateField | TimeField, number> {
  const days = dayOf(wall);
  const { year, month, day } = fieldsOfDay(days);
  const thursday = days - weekdayOf(days) + 4;
  const isoYear = fieldsOfDay(thursday).year;
  const sinceMidnight = Number(floorMod(wall, DAY_NANOSECONDS));
  const nanosecond = sinceMidnight % 1e9;
  const seconds = (sinceMidnight - nanosecond) / 1e9;
  return {
    year,
    quarter: Math.ceil(month / 3),
    month,
    dayOfMonth: day,
    weekday: weekdayOf(days),
    dayOfYear: days - firstOfMonth(year, 1) + 1,
    daysInMonth: monthLength(year, month),
    isoWeek: Math.floor((thursday - firstOfMonth(isoYear, 1)) / 7) + 1,
    isoYear,
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    millisecond: Math.floor(nanosecond / 1e6),
    microsecond: Math.floor(nanosecond / 1e3),
    nanosecond,
  };
}
