// Truncation, rounding, and distances in whole units.
import { floorDiv, floorMod, eq, lt, minus, oneIf, over, plus, times } from "../../../ir/expr/arithmetic.js";
import { and, call, float, int, select } from "../../../ir/expr/build.js";
import { addMonths, firstDayOf, monthIndexOf } from "../../../ir/expr/calendar.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE } from "../../../ir/expr/range.js";
import { EXACT_NUMBER_RANGE } from "../../../runtime/contract/column-type.js";
import { durationClock, outOfRange } from "../../dsl/time/clock.js";
import type { Length } from "../../dsl/time/spans.js";
import { checkedSum } from "../numeric/checks.js";
import { midnight, type Timeline } from "./timeline.js";

/** The start of the step that a value is in, or of the one `ahead` steps later, by the calendar. */
function calendarBoundary(line: Timeline, value: Expr, { part, size, origin = 0n }: Length, ahead: bigint): Expr {
  const { days } = line.wallOf(value);
  const index = part === "months" ? monthIndexOf(days) : days;
  const start = plus(times(floorDiv(minus(index, origin), size), size), origin + ahead * size);
  return line.at(midnight(part === "months" ? firstDayOf(start) : start), ({ first }) => first);
}

export function truncated(line: Timeline, value: Expr, step: Length): Expr {
  if (step.part !== "nanoseconds") return calendarBoundary(line, value, step, 0n);
  const { checks, clock, zone, perSecond } = line;
  const past = line.pastMultiple(value, step.size / clock.tick);
  const start = checkedSum(checks, "sub", line.onCalendar(value), past, outOfRange(clock));
  const offset = line.offsetAt(value);
  const keepsOffset = eq(zone.offsetAt(floorDiv(start, perSecond)), offset);
  return select(keepsOffset, start, line.firstAt(plus(start, times(offset, perSecond))));
}

function nextBoundary(line: Timeline, value: Expr, step: Length): Expr {
  if (step.part !== "nanoseconds") return calendarBoundary(line, value, step, 1n);
  const size = step.size / line.clock.tick;
  const left = (from: Expr): Expr => minus(size, line.pastMultiple(from, size));
  const guess = checkedSum(line.checks, "add", line.onCalendar(value), left(value), outOfRange(line.clock));
  if (line.zone.fixedOffset !== undefined) return guess;
  const start = truncated(line, guess, step);
  const later = line.firstAt(plus(guess, times(line.offsetAt(guess), line.perSecond), left(guess)));
  return select(lt(value, start), start, later);
}

/** A time may come out as the end of its day. */
export function rounded(line: Timeline, value: Expr, step: Length): Expr {
  const [start, end] = [truncated(line, value, step), nextBoundary(line, value, step)];
  // A step may be longer than half of all values, so the distances are compared without sign.
  const distance = (from: Expr, to: Expr): Expr => call("bitXor", minus(to, from), int(INT64_RANGE.min));
  return select(lt(distance(start, value), distance(value, end)), start, end);
}

export function elapsed({ checks, clock }: Timeline, start: Expr, end: Expr): Expr {
  return checkedSum(checks, "sub", end, start, outOfRange(durationClock(clock)));
}

/** As a `float` unless it is sure to be exact. */
export function wholeUnitsBetween(line: Timeline, start: Expr, end: Expr, { part, size }: Length): Expr {
  if (part === "nanoseconds") {
    const { tick } = line.clock;
    if (size < tick) return call("fmul", call("toFloat", elapsed(line, start, end)), float(Number(tick / size)));
    const count = over(elapsed(line, start, end), size / tick);
    return fitsIn(count.range!, EXACT_NUMBER_RANGE) ? count : call("toFloat", count);
  }
  const [from, to] = [line.wallOf(start), line.wallOf(end)];
  const count = part === "days" ? minus(to.days, from.days) : minus(monthIndexOf(to.days), monthIndexOf(from.days));
  const reached = { ...from, days: part === "days" ? to.days : addMonths(from.days, count) };
  const overshoots = oneIf(and(lt(0, count), line.isBefore(to, reached)));
  return over(plus(minus(count, overshoots), oneIf(and(lt(count, 0), line.isBefore(reached, to)))), size);
}

/** A time of day goes round at midnight. */
export function wrapped({ clock, perDay }: Timeline, value: Expr): Expr {
  return clock.kind === "time" ? floorMod(value, perDay) : value;
}
