import type { ColumnType } from "../contract/column-type.js";
import { ZONE_RULES_END_YEAR } from "../contract/library/time.js";
import { readZoneText, writeZoneText } from "../contract/zone-text.js";

/** A time zone's offsets from UTC, in the form that native code reads as `Zone`. All numbers are seconds. */
export interface ZoneRules {
  readonly name: string;
  /** When the offset changes, since 1970. */
  readonly changes: BigInt64Array;
  /** One more than `changes`: the first holds before them all. */
  readonly offsets: BigInt64Array;
}

/** No zone changed before. */
const START = Date.UTC(1840, 0) / 1000;
/** The years from 2101 have only recurring rules, and every calendar. Native code maps later years to them. */
const END = Date.UTC(ZONE_RULES_END_YEAR + 1, 0) / 1000;
/** Intl lists no changes, so they are searched for. No offset has held for a shorter time. */
const SHORT_STEP = 6 * 86_400;
/** Enough before the first daylight saving time, and after the last change that is listed by its date. */
const LONG_STEP = 72 * 86_400;
const [FIRST_IRREGULAR, LAST_IRREGULAR] = [Date.UTC(1916, 0) / 1000, Date.UTC(2088, 0) / 1000];
/** A zone whose clocks stay as they are for the ten years from now has no plans for later. */
const QUIET_TIME = 10 * 366 * 86_400;

const OFFSET = /GMT([+\-−])(\d+)(?::(\d+))?(?::(\d+))?$/;

const known = new Map<string, ZoneRules>();
const baked = new Map<string, string>();

const rulesOf = (name: string, changes: readonly number[], offsets: readonly number[]): ZoneRules => ({
  name,
  changes: BigInt64Array.from(changes, BigInt),
  offsets: BigInt64Array.from(offsets, BigInt),
});

export const isFixedZone = (name: string): boolean => name === "UTC" || /^[+-]/.test(name);

function findRules(name: string): ZoneRules {
  // Node 20 has no zones that are plain offsets.
  const isFixed = isFixedZone(name);
  const format = isFixed
    ? { format: () => `GMT${name}` }
    : new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset", weekday: "narrow" });
  const offsetAt = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(format.format(time * 1000)) ?? [];
    return (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  const changes: number[] = [];
  const offsets = [offsetAt(START)];
  const now = Date.now() / 1000;
  for (let time = isFixed ? END : START; time < END;) {
    let before = time;
    const isQuiet = time > Math.max(now, changes.at(-1) ?? now) + QUIET_TIME;
    time += isQuiet || time < FIRST_IRREGULAR || time > LAST_IRREGULAR ? LONG_STEP : SHORT_STEP;
    if (offsetAt(time) === offsets.at(-1)) continue;
    while (time - before > 1) {
      // Most changes are on the hour, so the search tries those first, and then the second before.
      const hour = Math.round((before + time) / 7200) * 3600;
      const isHourAway = time - before === 3600 && time % 3600 === 0;
      const middle = hour > before && hour < time ? hour : isHourAway ? time - 1 : Math.floor((before + time) / 2);
      if (offsetAt(middle) === offsets.at(-1)) before = middle;
      else time = middle;
    }
    changes.push(time);
    offsets.push(offsetAt(time));
  }
  return rulesOf(name, changes, offsets);
}

/** `name` is an IANA zone, or an offset such as "+05:30". */
export function zoneRules(name: string): ZoneRules {
  if (!known.has(name))
    known.set(name, baked.has(name) ? rulesOf(name, ...readZoneText(baked.get(name)!)) : findRules(name));
  return known.get(name)!;
}

export function zoneText(name: string): string {
  const { changes, offsets } = zoneRules(name);
  return writeZoneText([...changes].map(Number), [...offsets].map(Number));
}

/** Takes the rules that a build found, so that inputs are read by those that its code has, and without a search. */
export function adoptZones(texts: Readonly<Record<string, string>>): void {
  for (const [name, text] of Object.entries(texts)) baked.set(name, text);
}

/** The zones of the timestamps in a type. */
export function zonesIn({ logical }: ColumnType): string[] {
  if (logical?.name === "timestamp") return logical.zone === undefined ? [] : [logical.zone];
  if (logical?.name === "struct") return logical.fields.flatMap(({ type }) => zonesIn(type));
  return logical && "element" in logical ? zonesIn(logical.element) : [];
}
