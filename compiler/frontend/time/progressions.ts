// Ranges, as the number of their values and the value at each index. Frames and lists are both made of these.
import {
  asInt,
  widened,
  between,
  eq,
  greatest,
  lt,
  minus,
  oneIf,
  over,
  plus,
  times,
} from "../../../ir/expr/arithmetic.js";
import { and, assumeRange, bool, call, constant, float, int, not, or, select } from "../../../ir/expr/build.js";
import { addMonths, monthIndexOf } from "../../../ir/expr/calendar.js";
import type { Expr } from "../../../ir/expr/node.js";
import { INT32_RANGE, INT64_RANGE, unionOf } from "../../../ir/expr/range.js";
import { INTEGER_RANGES, logicalType, type ColumnType } from "../../../runtime/contract/column-type.js";
import { DAY_MILLISECONDS } from "../../../runtime/values/days.js";
import {
  INTEGER_STEPS,
  NOT_FINITE,
  tooManyValues,
  WIDEST_SPACE,
  ZERO_STEP,
  type Ends,
  type SteppedKind,
} from "../../dsl/range-lists.js";
import { ALL_CLOCKS, clockOf, DATE, MOMENTS, TIME } from "../../dsl/time/clock.js";
import { floatOf, type Atom } from "../lambda/value.js";
import { exactly, require, unexpected, wholeOf, within, type Checks } from "../numeric/checks.js";
import { amountOf, clockOfAtoms, commonTypeOf, ticksOf } from "./operands.js";
import { Timeline } from "./timeline.js";

export interface Progression {
  readonly type: ColumnType;
  readonly count: Expr;
  /** It takes an index below `count`, and cannot fail. */
  readonly at: (index: Expr) => Expr;
}

export interface RangeSettings extends Ends {
  readonly checks: Checks;
  /** The most values that it may have. */
  readonly most: bigint;
  /** What the user said that the bounds are. */
  readonly type: unknown;
}

/** `reached` is how many values lie within the end, from the start on. */
function trimmed(settings: RangeSettings, type: ColumnType, reached: Expr, at: (steps: Expr) => Expr): Progression {
  const { checks, hasStart, most } = settings;
  const skipped = hasStart ? 0n : 1n;
  const bounded = within(checks, reached, { min: 0n, max: most + skipped }, tooManyValues(most));
  return {
    type,
    count: between(greatest(minus(bounded, skipped), 0), 0, most),
    at: (index) => at(plus(index, skipped)),
  };
}

function evenly(settings: RangeSettings, type: ColumnType, start: Expr, end: Expr, step: Expr): Progression {
  const isDown = lt(step, 0);
  const gap = select(isDown, widened(exactly("sub", start, end)), widened(exactly("sub", end, start)));
  const room = exactly("sub", gap, int(settings.hasEnd ? 0 : 1));
  const size = select(isDown, minus(0, step), step);
  const steps = exactly("add", room.type === "wide" ? call("div", room, widened(size)) : over(room, size), int(1));
  const reached = select(call("lt", room, constant(room.type, 0n)), constant(steps.type, 0n), steps);
  const range = unionOf(start.range!, end.range!);
  return trimmed(settings, type, reached, (index) => assumeRange(plus(start, times(index, step)), range));
}

/** Each value is counted from the start, so that the end of a short month does not pull back those after it. */
function byCalendar(
  settings: RangeSettings,
  line: Timeline,
  start: Expr,
  end: Expr,
  isMonths: boolean,
  step: Expr,
): Progression {
  const isDate = line.clock.kind === "date";
  const [from, to] = [line.wallOf(start), line.wallOf(end)];
  const distance = isMonths ? minus(monthIndexOf(to.days), monthIndexOf(from.days)) : minus(to.days, from.days);
  // In days for a date, and else in seconds, which unlike ticks cannot overflow.
  const placeAt = (steps: Expr): Expr => {
    const amount = between(times(steps, step), -(2 ** 37), 2 ** 37);
    if (isDate) return addMonths(start, amount);
    return isMonths ? line.secondsAfter(start, amount, int(0)) : line.secondsAfter(start, int(0), amount);
  };
  const last = isDate ? end : line.secondsAt(end);
  const onItsWay = (a: Expr, b: Expr): Expr => select(lt(step, 0), lt(b, a), lt(a, b));
  const fractionFits = or(
    onItsWay(from.fraction, to.fraction),
    and(bool(settings.hasEnd), eq(from.fraction, to.fraction)),
  );
  const isInside = (steps: Expr): Expr =>
    select(eq(placeAt(steps), last), fractionFits, onItsWay(placeAt(steps), last));
  // The distance tells the count nearly. A zone's changes can put it off by one more in either direction.
  const sure = greatest(minus(over(distance, step), 1), 0);
  const reached = plus(sure, ...[0, 1, 2].map((more) => oneIf(isInside(plus(sure, more)))));
  return trimmed(settings, line.clock.type, reached, (steps) =>
    isDate ? assumeRange(placeAt(steps), INT32_RANGE) : plus(times(placeAt(steps), line.perSecond), from.fraction),
  );
}

/** `key` is the unit of the step, unless it is one of integers. */
export function steppedRange(
  kind: SteppedKind,
  [start, end, amount]: readonly Atom[],
  key: string,
  settings: RangeSettings,
): Progression {
  const { checks } = settings;
  const nonzero = (step: Expr): Expr => (require(checks, not(eq(step, 0)), ZERO_STEP), step);
  if (kind === "integers") {
    const type = { kind: start!.kind === "bigint" ? "i64" : "int", nullable: false } as const;
    const [from, to] = [start!, end!].map((bound) => wholeOf(checks, "The bound", bound, INTEGER_RANGES[type.kind]!));
    return evenly(settings, type, from!, to!, nonzero(wholeOf(checks, "The step", amount!, INTEGER_STEPS)));
  }
  const clock =
    kind === "timestamps"
      ? clockOfAtoms([start!, end!], settings.type, ["timestamp"])
      : clockOf(kind === "dates" ? DATE : TIME, MOMENTS);
  const [from, to] = [ticksOf(checks, start!, clock), ticksOf(checks, end!, clock)];
  const [part, step] = amountOf(checks, key, amount!, clock);
  nonzero(step);
  if (part === "nanoseconds" || (part === "days" && kind === "dates"))
    return evenly(settings, clock.type, from, to, step);
  return byCalendar(settings, new Timeline(checks, clock), from, to, part === "months", step);
}

function pointOf(start: Expr, stop: Expr, index: Expr, intervals: Expr): Expr {
  const [place, all] = [call("toFloat", index), call("toFloat", intervals)];
  const [width, share] = [call("fsub", stop, start), call("fdiv", place, all)];
  const usual = call("fadd", start, call("fdiv", call("fmul", width, place), all));
  const huge = call("fadd", call("fmul", start, call("fsub", float(1), share)), call("fmul", stop, share));
  const inner = select(call("lt", call("fabs", width), float(WIDEST_SPACE)), usual, huge);
  return select(eq(index, 0), start, select(eq(index, intervals), stop, inner));
}

export function linearSpace(
  ofDates: boolean,
  [start, stop, samples]: readonly Atom[],
  settings: RangeSettings,
): Progression {
  const { checks, hasStart, hasEnd, most } = settings;
  const count = wholeOf(checks, "The number of samples", samples!, { min: 0n, max: most });
  const intervals = greatest(plus(count, 1 - Number(hasStart) - Number(hasEnd)), 1);
  const place = (index: Expr): Expr => plus(index, Number(!hasStart));
  const integers = (type: ColumnType, [from, to]: readonly Expr[]): Progression => {
    const share = (index: Expr): Expr =>
      call("div", widened(exactly("mul", exactly("sub", to!, from!), place(index))), widened(intervals));
    return { type, count, at: (index) => plus(from!, asInt(share(index))) };
  };
  const bounds = [start!, stop!];
  if (ofDates) {
    const midnights = bounds.map((day) => times(ticksOf(checks, day, clockOf(DATE, MOMENTS)), DAY_MILLISECONDS));
    return integers(logicalType({ name: "timestamp", unit: "ms" }), midnights);
  }
  if (start!.kind === "bigint") {
    const type = commonTypeOf(bounds, settings.type);
    if (type?.logical)
      return integers(
        type,
        bounds.map((bound) => ticksOf(checks, bound, clockOf(type, ALL_CLOCKS))),
      );
    return integers(
      { kind: "i64", nullable: false },
      bounds.map((bound) => wholeOf(checks, "The bound", bound, INT64_RANGE)),
    );
  }
  const [from, to] = bounds.map((bound) => {
    if (bound.kind !== "number") throw unexpected("a number", bound);
    require(checks, call("lt", call("fabs", floatOf(bound)), float(Infinity)), NOT_FINITE);
    return floatOf(bound);
  });
  return { type: { kind: "f64", nullable: false }, count, at: (index) => pointOf(from!, to!, place(index), intervals) };
}
