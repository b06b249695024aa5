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
const END = Date.UTC(2130, 0) / 1000;
/** Intl lists no changes, so they are searched for. No offset has held for a shorter time. */
const STEP = 6 * 86_400;

const OFFSET = /GMT([+\-−])(\d+)(?::(\d+))?(?::(\d+))?$/;

const known = new Map<string, ZoneRules>();

function findRules(name: string): ZoneRules {
  // Node 20 has no zones that are plain offsets.
  const isFixed = name === "UTC" || /^[+-]/.test(name);
  const format = isFixed
    ? { format: () => `GMT${name}` }
    : new Intl.DateTimeFormat("en-US", { timeZone: name, timeZoneName: "longOffset", weekday: "narrow" });
  const offsetAt = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(format.format(time * 1000)) ?? [];
    return (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  const changes: number[] = [];
  const offsets = [offsetAt(START)];
  for (let time = isFixed ? END : START; time < END;) {
    let before = time;
    time += STEP;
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
  return { name, changes: BigInt64Array.from(changes, BigInt), offsets: BigInt64Array.from(offsets, BigInt) };
}

/** `name` is an IANA zone, or an offset such as "+05:30". */
export function zoneRules(name: string): ZoneRules {
  if (!known.has(name)) known.set(name, findRules(name));
  return known.get(name)!;
}
