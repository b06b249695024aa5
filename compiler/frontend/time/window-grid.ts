// Time windows, numbered by integers: which ones a value lies in, and where each starts and ends.
import { eq, floorDiv, floorMod, greatest, minus, plus, times } from "../../../ir/expr/arithmetic.js";
import { select, int } from "../../../ir/expr/build.js";
import { addMonths, calendarOf, daysInMonth, firstDayOf, monthIndexOf } from "../../../ir/expr/calendar.js";
import type { Expr } from "../../../ir/expr/node.js";
import { formatType } from "../../../runtime/contract/column-type.js";
import { floorMod as plainMod } from "../../../runtime/values/wall-clock.js";
import type { Ends } from "../../dsl/range-lists.js";
import { calendarRangeOf } from "../../dsl/time/clock.js";
import type { Length } from "../../dsl/time/spans.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import { within } from "../numeric/checks.js";
import type { Timeline } from "./timeline.js";

export type SpanParts = Partial<Record<Length["part"], bigint>>;

/** Months, and the ticks of all else. */
interface Extent {
  readonly months: bigint;
  readonly ticks: bigint;
}

const HOUR = 3_600_000_000_000n;

/** Windows lie evenly on a scale of ticks, which is the wall clock's, or for short ones that of elapsed time. */
export class WindowGrid {
  /** Each value lies in exactly one window. */
  readonly isTiling: boolean;
  private readonly every: Extent;
  private readonly period: Extent;
  private readonly offset: Extent;
  /** Set if the scale is the same distance from UTC at all times. */
  private readonly shift: bigint | undefined;

  constructor(
    private readonly line: Timeline,
    every: Length,
    period: SpanParts,
    offset: SpanParts,
    private readonly ends: Ends,
  ) {
    const { clock, zone, perDay, perSecond } = line;
    const extentOf = ({ months = 0n, days = 0n, nanoseconds = 0n }: SpanParts): Extent => ({
      months,
      ticks: days * perDay + nanoseconds / clock.tick,
    });
    this.every = extentOf({ [every.part]: every.size });
    this.period = extentOf(period);
    this.offset = extentOf({ ...offset, days: (offset.days ?? 0n) + (every.origin ?? 0n) });
    if (!this.every.months && (this.offset.months || (this.period.months && this.every.ticks % perDay !== 0n))) {
      const suggestion =
        "An offset in months needs every in months, and a period in months needs whole days or months.";
      throw new ArgumentError("These windows would not lie in order", suggestion);
    }
    const isExact = ({ months, days }: SpanParts): boolean => !months && !days;
    const isShort = every.part === "nanoseconds" && every.size <= HOUR && isExact(period) && isExact(offset);
    this.shift = isShort || zone.fixedOffset !== undefined ? BigInt(zone.standardOffset) * perSecond : undefined;
    const hasOneLength = this.period.months === this.every.months && this.period.ticks === this.every.ticks;
    this.isTiling = hasOneLength && ends.hasStart !== ends.hasEnd;
  }

  /** The value, after a check that all bounds near it fit its type, so that nothing further can overflow. */
  checked(value: Expr): Expr {
    const { checks, clock, perDay } = this.line;
    const sizeOf = (x: bigint): bigint => (x < 0n ? -x : x);
    const lengths = [this.every, this.period, this.offset].map(
      ({ months, ticks }) => sizeOf(months) * 31n * perDay + sizeOf(ticks),
    );
    const reach = lengths.reduce((a, b) => a + b, 2n * perDay);
    const { min, max } = calendarRangeOf(clock);
    const type = formatType(clock.type);
    if (reach >= max) throw new ArgumentError(`These windows are too long for ${type}`, "Use a coarser unit.");
    return within(
      checks,
      value,
      { min: min + reach, max: max - reach },
      value,
      ` is too near the end of ${type} to have windows`,
    );
  }

  /** The last window that starts early enough for a value. */
  lastOf(value: Expr): Expr {
    return this.latestStart(minus(this.placeOf(minus(value, this.ends.hasStart ? 0 : 1)), this.offset.ticks), 0n);
  }

  /** The first window that ends late enough for it. */
  firstOf(value: Expr): Expr {
    const { every, period, offset } = this;
    const { perDay } = this.line;
    const place = minus(this.placeOf(minus(value, this.ends.hasEnd ? 1 : 0)), period.ticks);
    if (every.months || !period.months) return plus(this.latestStart(minus(place, offset.ticks), period.months), 1);
    const timeOfDay = plainMod(offset.ticks, perDay);
    const day = floorDiv(minus(place, timeOfDay), perDay);
    const { year, month, dayOfMonth } = calendarOf(day);
    // The last days of a longer month all lead to the last of this one.
    const lastOfMonth = minus(firstDayOf(plus(monthIndexOf(day), 1n - period.months)), 1);
    const startDay = select(eq(dayOfMonth, daysInMonth(year, month)), lastOfMonth, addMonths(day, int(-period.months)));
    return plus(this.latestStart(plus(times(startDay, perDay), timeOfDay - offset.ticks), 0n), 1);
  }

  startOf(window: Expr): Expr {
    return this.valueAt(this.boundOf(window, 0n));
  }

  endOf(window: Expr): Expr {
    return this.valueAt(plus(this.boundOf(window, this.period.months), this.period.ticks));
  }

  /** The last window whose start, `months` later and without the offset's ticks, is at or before a place. */
  private latestStart(place: Expr, months: bigint): Expr {
    const { every, offset } = this;
    if (!every.months) return floorDiv(place, every.ticks);
    return floorDiv(minus(monthIndexOf(floorDiv(place, this.line.perDay)), offset.months + months), every.months);
  }

  /** The place of a window's start, some months later. */
  private boundOf(window: Expr, months: bigint): Expr {
    const { every, offset } = this;
    const { perDay } = this.line;
    if (every.months)
      return plus(times(firstDayOf(plus(times(window, every.months), offset.months + months)), perDay), offset.ticks);
    const start = plus(times(window, every.ticks), offset.ticks);
    return months
      ? plus(times(addMonths(floorDiv(start, perDay), int(months)), perDay), floorMod(start, perDay))
      : start;
  }

  /** While clocks repeat an hour, this stays at the latest time that they have shown, so that it never goes back. */
  private placeOf(value: Expr): Expr {
    if (this.shift !== undefined) return plus(value, this.shift);
    const { zone, perSecond } = this.line;
    const seconds = floorDiv(value, perSecond);
    const beforeChange = plus(times(zone.wallTimeBeforeChange(seconds), perSecond), perSecond - 1n);
    return greatest(plus(value, times(zone.offsetAt(seconds), perSecond)), beforeChange);
  }

  private valueAt(place: Expr): Expr {
    return this.shift === undefined ? this.line.firstAt(place) : minus(place, this.shift);
  }
}
