// Instants, and what a zone's clocks show at them. Both are nanoseconds since 1970. Without a zone they are the same.
import { ZONE_RULES_END_YEAR } from "../contract/library/time.js";
import { fieldsOfDay, firstOfMonth } from "./days.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "./times.js";
import { zoneRules } from "./zones.js";

const SECOND = UNIT_NANOSECONDS.s;

export const floorMod = (a: bigint, b: bigint): bigint => ((a % b) + b) % b;
export const floorDiv = (a: bigint, b: bigint): bigint => (a - floorMod(a, b)) / b;
export const dayOf = (wall: bigint): number => Number(floorDiv(wall, DAY_NANOSECONDS));
export const midnightOf = (day: number): bigint => BigInt(day) * DAY_NANOSECONDS;

/** How far an instant lies after the same moment of a year that has rules, and the same weekdays from March on. */
function beyondRules(instant: bigint): bigint {
  const { year } = fieldsOfDay(dayOf(instant));
  if (year < ZONE_RULES_END_YEAR) return 0n;
  for (let model = ZONE_RULES_END_YEAR - 1; ; model--) {
    const days = firstOfMonth(year, 3) - firstOfMonth(model, 3);
    if (days % 7 === 0) return midnightOf(days);
  }
}

/** The offset from UTC at an instant, and since when it has held. */
function periodAt(instant: bigint, zone: string | undefined): { offset: bigint; since?: bigint } {
  if (zone === undefined || zone === "UTC") return { offset: 0n };
  const { changes, offsets } = zoneRules(zone);
  const shift = beyondRules(instant);
  const second = floorDiv(instant - shift, SECOND);
  let [passed, end] = [0, changes.length];
  while (passed < end) {
    const middle = (passed + end) >> 1;
    if (changes[middle]! <= second) passed = middle + 1;
    else end = middle;
  }
  return { offset: offsets[passed]! * SECOND, ...(passed > 0 && { since: changes[passed - 1]! * SECOND + shift }) };
}

export const offsetAt = (instant: bigint, zone: string | undefined): bigint => periodAt(instant, zone).offset;
export const wallTimeOf = (instant: bigint, zone: string | undefined): bigint => instant + offsetAt(instant, zone);

/** `earlier` and `later` differ just if the clocks skipped or repeated the wall time. */
export interface Instants {
  readonly earlier: bigint;
  readonly later: bigint;
  readonly isSkipped: boolean;
}

export function instantsOf(wall: bigint, zone: string | undefined): Instants {
  const candidates = [-DAY_NANOSECONDS, DAY_NANOSECONDS].map((away) => wall - offsetAt(wall + away, zone));
  const real = candidates.filter((instant) => wallTimeOf(instant, zone) === wall);
  if (real.length === 0) return { earlier: candidates[1]!, later: candidates[0]!, isSkipped: true };
  return { earlier: real[0]!, later: real.at(-1)!, isSkipped: false };
}

/** When the clocks first reached or passed a wall time. */
export function firstInstantOf(wall: bigint, zone: string | undefined): bigint {
  const { earlier, later, isSkipped } = instantsOf(wall, zone);
  return isSkipped ? periodAt(later, zone).since! : earlier;
}
