// The calendar of one column type, as expressions. A value is an `int` that counts the type's ticks.
import { between, eq, floorDiv, floorMod, le, lt, plus, times } from "../../../ir/expr/arithmetic.js";
import { addMonths } from "../../../ir/expr/calendar.js";
import { and, inRange, int, not, or, select, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { Zone, type Instants } from "../../../ir/expr/zones.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "../../../runtime/values/times.js";
import * as plain from "../../../runtime/values/wall-clock.js";
import { zoneText } from "../../../runtime/values/zones.js";
import {
  calendarRangeOf,
  OFF_CALENDAR,
  outOfRange,
  tooPrecise,
  unclearIn,
  USUAL_CHOICES,
  type Choices,
  type Clock,
} from "../../dsl/time/clock.js";
import { require, within, type Checks } from "../numeric/checks.js";

export const DAY_SECONDS = 86_400;

/** What a calendar and a clock show. */
export interface Wall {
  readonly days: Expr;
  /** Since midnight. */
  readonly second: Expr;
  /** The ticks since that second. */
  readonly fraction: Expr;
}

export const midnight = (days: Expr): Wall => ({ days, second: int(0), fraction: int(0) });

export const secondsOf = ({ days, second }: Wall): Expr => plus(times(days, DAY_SECONDS), second);

export const wallAt = (seconds: Expr, fraction: Expr): Wall => ({
  days: floorDiv(seconds, DAY_SECONDS),
  second: floorMod(seconds, DAY_SECONDS),
  fraction,
});

export class Timeline {
  readonly zone: Zone;
  readonly perDay: bigint;
  /** For a date, whose fraction is always 0, it is 1. */
  readonly perSecond: bigint;

  constructor(
    readonly checks: Checks,
    readonly clock: Clock,
  ) {
    this.zone = new Zone(zoneText(clock.zone ?? "UTC"));
    this.perDay = DAY_NANOSECONDS / clock.tick;
    this.perSecond = UNIT_NANOSECONDS.s / clock.tick || 1n;
  }

  /** The value, after a check that it has a date. */
  onCalendar(value: Expr): Expr {
    if (this.clock.kind !== "timestamp") return value;
    return within(this.checks, value, calendarRangeOf(this.clock), value, OFF_CALENDAR);
  }

  /** The seconds since 1970 in UTC. */
  secondsAt(value: Expr): Expr {
    return floorDiv(this.onCalendar(value), this.perSecond);
  }

  offsetAt(value: Expr): Expr {
    return this.zone.offsetAt(this.secondsAt(value));
  }

  wallOf(value: Expr): Wall {
    if (this.clock.kind === "date") return midnight(value);
    return wallAt(plus(this.secondsAt(value), this.offsetAt(value)), floorMod(value, this.perSecond));
  }

  nanosecondOf({ fraction }: Wall): Expr {
    return this.clock.kind === "date" ? fraction : times(fraction, this.clock.tick);
  }

  /** The ticks of a fraction of a second, after a check that none of it is lost. */
  fractionOf(nanoseconds: Expr): Expr {
    require(this.checks, eq(floorMod(nanoseconds, this.clock.tick), 0), tooPrecise(this.clock));
    return floorDiv(nanoseconds, this.clock.tick);
  }

  /** The value, after a check that the type holds it. */
  fitted(value: Expr): Expr {
    return within(this.checks, value, this.clock.range, outOfRange(this.clock));
  }

  /** The timestamp at some seconds since 1970 in UTC. */
  atSeconds(seconds: Expr, fraction: Expr): Expr {
    const { perSecond, clock } = this;
    if (perSecond === 1n) return seconds;
    const [min, max] = [clock.range.min, clock.range.max].map((end) => plain.floorDiv(end, perSecond)) as [
      bigint,
      bigint,
    ];
    const fits = or(
      inRange(seconds, { min: min + 1n, max: max - 1n }),
      and(eq(seconds, min), le(clock.range.min - min * perSecond, fraction)),
      and(eq(seconds, max), le(fraction, clock.range.max - max * perSecond)),
    );
    require(this.checks, fits, outOfRange(clock));
    return plus(times(seconds, perSecond), fraction);
  }

  /** The value that shows a wall time. A date has only its days, and a time only the rest. */
  at(wall: Wall, pick: (instants: Instants) => Expr): Expr {
    if (this.clock.kind === "date") return this.fitted(wall.days);
    if (this.clock.kind === "time")
      return between(plus(times(wall.second, this.perSecond), wall.fraction), 0, this.clock.range.max);
    return this.atSeconds(pick(this.zone.instantsOf(secondsOf(wall))), wall.fraction);
  }

  /** `applies` is false for the rows that have no use for the choice, and so must not fail by it. */
  chooser(choices: Required<Choices>, applies: Expr = TRUE): (instants: Instants) => Expr {
    return (instants) => {
      const side = (how: keyof Choices, holds: Expr): Expr => {
        if (choices[how] === "reject") require(this.checks, not(and(applies, holds)), unclearIn(this.clock, how));
        return choices[how] === "later" ? instants.later : instants.earlier;
      };
      return select(instants.isSkipped, side("skipped", instants.isSkipped), side("repeated", instants.isRepeated));
    };
  }

  /** When the clocks first reached or passed a wall time that is given in ticks. Nothing is checked. */
  firstAt(wall: Expr): Expr {
    const { first, isSkipped } = this.zone.instantsOf(floorDiv(wall, this.perSecond));
    return plus(times(first, this.perSecond), select(isSkipped, int(0), floorMod(wall, this.perSecond)));
  }

  /** The seconds since 1970 of a timestamp some months and days later. Its fraction stays as it is. */
  secondsAfter(value: Expr, months: Expr, days: Expr): Expr {
    const wall = this.wallOf(value);
    const moved = secondsOf({ ...wall, days: plus(addMonths(wall.days, months), days) });
    const seconds = this.chooser(USUAL_CHOICES)(this.zone.instantsOf(moved));
    // To add nothing must not move the second of two equal wall times.
    return select(and(eq(months, 0), eq(days, 0)), this.secondsAt(value), seconds);
  }

  addCalendar(value: Expr, months: Expr, days: Expr): Expr {
    if (this.clock.kind === "date") return this.fitted(plus(addMonths(value, months), days));
    return this.atSeconds(this.secondsAfter(value, months, days), this.wallOf(value).fraction);
  }

  /** What is left of a value after its latest multiple of `size` on the wall clock. */
  pastMultiple(value: Expr, size: bigint): Expr {
    const offset = times(this.offsetAt(value), this.perSecond);
    return offset === int(0) ? floorMod(value, size) : floorMod(plus(floorMod(value, size), offset), size);
  }

  isBefore(a: Wall, b: Wall): Expr {
    const ticksOf = ({ second, fraction }: Wall): Expr => plus(times(second, this.perSecond), fraction);
    return select(eq(a.days, b.days), lt(ticksOf(a), ticksOf(b)), lt(a.days, b.days));
  }
}
