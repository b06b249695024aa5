// Lengths of time as users write them: "hour", { minutes: 15 }, { months: 1, days: -1 }.
import { formatType, signedRange, type Range } from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { checkChoice, type Maybe } from "../helper-arguments.js";
import { ArgumentError, checkWhole, show } from "../type-arguments.js";
import type { Clock } from "./clock.js";

/** A length in one of the three things that do not convert to each other. */
export interface Length {
  readonly part: "months" | "days" | "nanoseconds";
  readonly size: bigint;
  /** The day from which multiples count. Weeks start on Monday. */
  readonly origin?: bigint;
}

const exactly = (size: number): Length => ({ part: "nanoseconds", size: BigInt(size) });

const UNITS = {
  year: { part: "months", size: 12n },
  quarter: { part: "months", size: 3n },
  month: { part: "months", size: 1n },
  week: { part: "days", size: 7n, origin: -3n },
  day: { part: "days", size: 1n },
  hour: exactly(3600e9),
  minute: exactly(60e9),
  second: exactly(1e9),
  millisecond: exactly(1e6),
  microsecond: exactly(1e3),
  nanosecond: exactly(1),
} satisfies Record<string, Length>;

export type Unit = keyof typeof UNITS;

/** Whole amounts of any units, as in `{ months: 1, days: -1 }`. */
export type Span<Amount = number | bigint> = { readonly [Name in `${Unit}s`]?: Amount };

export type MaybeSpan = Span<Maybe<number | bigint>>;

/** One unit, or a multiple of one: `"hour"` or `{ minutes: 15 }`. */
export type Step = Unit | { [Name in `${Unit}s`]: { readonly [Key in Name]: number } }[`${Unit}s`];

const NAMES = Object.keys(UNITS) as Unit[];
const PLURALS = NAMES.map((name) => `${name}s`);

/** In a duration, a day is 24 hours. */
export function checkTimeUnit(name: unknown, { kind }: Clock): Length {
  const unit: Length = UNITS[checkChoice("A unit of time", name, NAMES)];
  if (kind === "duration" && unit.part === "days") return { part: "nanoseconds", size: unit.size * DAY_NANOSECONDS };
  if (kind === "timestamp" || (kind === "date") !== (unit.part === "nanoseconds")) return unit;
  const suggestion = kind === "date" ? "Make it a timestamp first, with dt.combine." : "Use a unit of fixed length.";
  throw new ArgumentError(`A ${kind} cannot be measured in ${name}s`, suggestion);
}

const singular = (key: string): string => checkChoice("A unit of time", key, PLURALS).slice(0, -1);

function inWholeTicks(length: Length, { tick, type }: Clock, what: string): Length {
  if (length.part !== "nanoseconds" || length.size % tick === 0n) return length;
  throw new ArgumentError(`${formatType(type)} cannot hold ${what}`, "Convert it to a finer unit with dt.toUnit.");
}

/** The unit of one key of a span. */
export function checkSpanKey(key: string, clock: Clock): Length {
  return inWholeTicks(checkTimeUnit(singular(key), clock), clock, key);
}

/** How many of a unit a span may have. */
export function amountsOf({ part, size }: Length, { tick }: Clock): Range {
  const max = part === "nanoseconds" ? signedRange(64).max / (size / tick) : signedRange(32).max;
  return { min: -max, max };
}

/** The key and amount of a step. */
export function entryOfStep(step: unknown): [key: string, amount: unknown] {
  if (typeof step === "string") return [`${checkChoice("A unit of time", step, NAMES)}s`, 1];
  const entries = typeof step === "object" && step !== null ? Object.entries(step) : [];
  if (entries.length === 1) return entries[0]!;
  throw new ArgumentError(`${show(step)} is not a step of time`, 'Write one unit, as "hour" or { minutes: 15 }.');
}

/** A constant step forward. One that divides the clock's tick is a tick. */
export function checkStep(step: unknown, clock: Clock): Length {
  const [key, amount] = entryOfStep(step);
  const unit = checkTimeUnit(singular(key), clock);
  const most = unit.part === "nanoseconds" ? Math.min(Number((clock.tick << 60n) / unit.size), 2 ** 53) : 2 ** 31 - 1;
  const size = unit.size * BigInt(checkWhole(`The number of ${key} in a step`, amount, 1, most));
  const isFine = unit.part === "nanoseconds" && clock.tick % size === 0n;
  return inWholeTicks({ ...unit, size: isFine ? clock.tick : size }, clock, `steps of ${amount} ${key}`);
}
