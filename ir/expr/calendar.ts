// The Gregorian calendar, on days since 1970-01-01 and months since January of the year 0. All of it has a vector form.
import { between, eq, floorDiv, floorMod, le, least, minus, oneIf, over, plus, times } from "./arithmetic.js";
import { and, call, int, not, or, select } from "./build.js";
import type { Expr } from "./node.js";

/** The calendar repeats after 400 years. */
const DAYS_PER_ERA = 146_097;
/** From 0000-03-01 to 1970-01-01. In years that start in March, the leap day comes last. */
const DAYS_BEFORE_EPOCH = 719_468;

export interface CalendarDate {
  readonly year: Expr;
  readonly month: Expr;
  readonly dayOfMonth: Expr;
}

const rest = (a: Expr, divisor: number): Expr => call("rem", a, int(divisor));

/** Within an era, every intermediate value fits 32 bits. */
export function calendarOf(days: Expr): CalendarDate {
  const shifted = plus(floorMod(days, DAYS_PER_ERA), DAYS_BEFORE_EPOCH);
  // Counting quarter days makes every century, and every year within one, equally long.
  const quarters = plus(times(shifted, 4), 3);
  const century = over(quarters, DAYS_PER_ERA);
  const inCentury = call("bitOr", rest(quarters, DAYS_PER_ERA), int(3));
  const dayOfYear = over(rest(inCentury, 1461), 4);
  // From March on, every five months have 153 days.
  const fifths = plus(times(dayOfYear, 5), 2);
  const sinceMarch = over(fifths, 153);
  const isNextYear = le(10, sinceMarch);
  const eras = times(floorDiv(days, DAYS_PER_ERA), 400);
  return {
    year: plus(eras, times(century, 100), over(inCentury, 1461), oneIf(isNextYear)),
    month: between(select(isNextYear, minus(sinceMarch, 9), plus(sinceMarch, 3)), 1, 12),
    dayOfMonth: plus(over(rest(fifths, 153), 5), 1),
  };
}

export const monthIndex = (year: Expr, month: Expr): Expr => plus(times(year, 12), month, -1);

export function monthIndexOf(days: Expr): Expr {
  const { year, month } = calendarOf(days);
  return monthIndex(year, month);
}

export function firstDayOf(months: Expr): Expr {
  const sinceMarch = minus(months, 2);
  const year = floorDiv(sinceMarch, 12);
  const leapDays = plus(minus(floorDiv(year, 4), floorDiv(year, 100)), floorDiv(year, 400));
  return plus(times(year, 365), leapDays, over(plus(times(floorMod(sinceMarch, 12), 153), 2), 5), -DAYS_BEFORE_EPOCH);
}

export function isLeapYear(year: Expr): Expr {
  const divides = (divisor: number): Expr => eq(floorMod(year, divisor), 0);
  return and(divides(4), or(not(divides(25)), divides(16)));
}

export function daysInMonth(year: Expr, month: Expr): Expr {
  const isLong = call("bitAnd", plus(month, floorDiv(month, 8)), int(1));
  return select(eq(month, 2), plus(oneIf(isLeapYear(year)), 28), plus(isLong, 30));
}

/** From 1 for Monday to 7. */
export const weekdayOf = (days: Expr): Expr => plus(floorMod(plus(floorMod(days, 7), 3), 7), 1);

export function dayOfYear(days: Expr): Expr {
  const { year, month, dayOfMonth } = calendarOf(days);
  const shortfall = select(le(month, 2), int(0), minus(2, oneIf(isLeapYear(year))));
  return between(plus(minus(over(minus(times(month, 367), 362), 12), shortfall), dayOfMonth), 1, 366);
}

/** An ISO week belongs to the year of its Thursday. */
export const thursdayOf = (days: Expr): Expr => plus(minus(days, weekdayOf(days)), 4);

/** The same day of another month, or its last. */
export function addMonths(days: Expr, months: Expr): Expr {
  if (months === int(0)) return days;
  const target = plus(monthIndexOf(days), months);
  const length = daysInMonth(floorDiv(target, 12), plus(floorMod(target, 12), 1));
  return plus(firstDayOf(target), least(calendarOf(days).dayOfMonth, length), -1);
}
