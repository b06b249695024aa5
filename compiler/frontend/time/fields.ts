import { floorDiv, floorMod, plus } from "../../../ir/expr/arithmetic.js";
import { calendarOf, dayOfYear, daysInMonth, thursdayOf, weekdayOf } from "../../../ir/expr/calendar.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { Printed } from "../../dsl/time/patterns.js";
import type { Timeline, Wall } from "./timeline.js";

export const FIELDS: Readonly<Record<Printed, (wall: Wall, line: Timeline) => Expr>> = {
  year: ({ days }) => calendarOf(days).year,
  quarter: ({ days }) => floorDiv(plus(calendarOf(days).month, 2), 3),
  month: ({ days }) => calendarOf(days).month,
  dayOfMonth: ({ days }) => calendarOf(days).dayOfMonth,
  weekday: ({ days }) => weekdayOf(days),
  dayOfYear: ({ days }) => dayOfYear(days),
  daysInMonth: ({ days }) => daysInMonth(calendarOf(days).year, calendarOf(days).month),
  isoWeek: ({ days }) => floorDiv(plus(dayOfYear(thursdayOf(days)), 6), 7),
  isoYear: ({ days }) => calendarOf(thursdayOf(days)).year,
  hour: ({ second }) => floorDiv(second, 3600),
  minute: ({ second }) => floorMod(floorDiv(second, 60), 60),
  second: ({ second }) => floorMod(second, 60),
  millisecond: (wall, line) => floorDiv(line.nanosecondOf(wall), 1e6),
  microsecond: (wall, line) => floorDiv(line.nanosecondOf(wall), 1e3),
  nanosecond: (wall, line) => line.nanosecondOf(wall),
  hour12: ({ second }) => plus(floorMod(plus(floorDiv(second, 3600), 11), 12), 1),
  half: ({ second }) => plus(floorDiv(second, 12 * 3600), 1),
  shortYear: ({ days }) => floorMod(calendarOf(days).year, 100),
};
