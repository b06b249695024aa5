// Instants, and what a zone's clocks show at them. Both are seconds since 1970.
import { OFFSET_BIAS, OFFSET_BITS } from "../../runtime/contract/library/time.js";
import { readZoneText } from "../../runtime/contract/zone-text.js";
import { floorDiv, le, lt, minus, plus } from "./arithmetic.js";
import { and, call, FALSE, int, not, select, string } from "./build.js";
import type { Expr } from "./node.js";

const DAY = 86_400;

/** `earlier` and `later` differ just if the clocks skipped or repeated the wall time. */
export interface Instants {
  readonly earlier: Expr;
  readonly later: Expr;
  /** When the clocks first reached or passed it. */
  readonly first: Expr;
  readonly isSkipped: Expr;
  readonly isRepeated: Expr;
}

/** It relies on offsets being less than a day, and on their changes being more than two days apart. */
export class Zone {
  /** Set if the offset never changes. */
  readonly fixedOffset: number | undefined;
  /** The least of the offsets that its clocks go on changing between. */
  readonly standardOffset: number;

  constructor(private readonly rules: string) {
    const [changes, offsets] = readZoneText(rules);
    const keepsChanging = changes.at(-1)! > Date.UTC(2100, 0) / 1000;
    this.fixedOffset = changes.length === 0 ? offsets[0] : undefined;
    this.standardOffset = Math.min(...offsets.slice(keepsChanging ? -2 : -1));
  }

  offsetAt(instant: Expr): Expr {
    if (this.fixedOffset !== undefined) return int(this.fixedOffset);
    return minus(call("bitAnd", this.periodAt(instant), int(2 ** OFFSET_BITS - 1)), OFFSET_BIAS);
  }

  wallTimeOf(instant: Expr): Expr {
    return plus(instant, this.offsetAt(instant));
  }

  /** The last second that the clocks showed before they were changed. If that was days ago, it is some earlier one. */
  wallTimeBeforeChange(instant: Expr): Expr {
    const age = this.ageAt(instant);
    return select(lt(age, 2 * DAY), this.wallTimeOf(minus(instant, plus(age, 1))), minus(instant, 2 * DAY));
  }

  instantsOf(wall: Expr): Instants {
    const ahead = plus(wall, DAY);
    const after = minus(wall, this.offsetAt(ahead));
    if (this.fixedOffset !== undefined)
      return { earlier: after, later: after, first: after, isSkipped: FALSE, isRepeated: FALSE };
    const age = this.ageAt(ahead);
    const change = minus(ahead, age);
    const before = select(lt(age, 2 * DAY), minus(wall, this.offsetAt(minus(change, 1))), after);
    const [fitsBefore, fitsAfter] = [lt(before, change), le(change, after)];
    return {
      earlier: select(fitsBefore, before, after),
      later: select(fitsAfter, after, before),
      first: select(fitsBefore, before, select(fitsAfter, after, change)),
      isSkipped: and(not(fitsBefore), not(fitsAfter)),
      isRepeated: and(fitsBefore, fitsAfter),
    };
  }

  private periodAt(instant: Expr): Expr {
    return call("zonePeriod", string(this.rules), instant);
  }

  private ageAt(instant: Expr): Expr {
    return floorDiv(this.periodAt(instant), 2 ** OFFSET_BITS);
  }
}
