// The values of ranges outside lambdas, and the checks of their settings.
import { EXACT_NUMBER_RANGE, signedRange, type Range } from "../../runtime/contract/column-type.js";
import { DAY_MILLISECONDS } from "../../runtime/values/days.js";
import { checkChoice, checkOptions, unlessMissing, wholeIn } from "./helper-arguments.js";
import { addCalendar, nanosecondsOf, valueAt, wallOf } from "./time/arithmetic.js";
import { clockOf, clockOfValue, DATE, MOMENTS, TIME, type Clock } from "./time/clock.js";
import { amountsOf, checkSpanKey, entryOfStep } from "./time/spans.js";
import { ArgumentError } from "./type-arguments.js";

/** Which of its two bounds a range or window includes. */
export type Closed = "both" | "left" | "right" | "none";

export type SteppedKind = "integers" | "dates" | "times" | "timestamps";
export type RangeKind = SteppedKind | "linear" | "linearDates";

export interface Ends {
  readonly hasStart: boolean;
  readonly hasEnd: boolean;
}

export function checkClosed(given: unknown): Ends {
  const closed = checkChoice("The option closed", given, ["both", "left", "right", "none"]);
  return { hasStart: closed === "both" || closed === "left", hasEnd: closed === "both" || closed === "right" };
}

export const defaultClosed = (kind: RangeKind): Closed => (kind === "integers" ? "left" : "both");

export function defaultStep(kind: SteppedKind): unknown {
  if (kind === "integers" || kind === "dates") return kind === "dates" ? "day" : 1;
  throw new ArgumentError(`A range of ${kind} needs a step`, 'Write { step: "hour" } or { step: { minutes: 15 } }.');
}

export const LONGEST_LIST = 2n ** 27n;
export const ZERO_STEP = "The step of a range cannot be 0";
export const tooManyValues = (most: bigint): string => `This range has more than ${most} values`;
export const NOT_FINITE = "The bounds of a linear space must be finite";
export const INTEGER_STEPS: Range = { min: -signedRange(64).max, max: signedRange(64).max };
/** Up to this width, multiplying by an index cannot overflow. */
export const WIDEST_SPACE = 1e290;

/** `at` must not turn back. It is given counts of steps, up to `mostSteps`. */
function stepped(
  at: (steps: bigint) => bigint,
  direction: bigint,
  end: bigint,
  ends: Ends,
  mostSteps: bigint,
): bigint[] {
  if (direction === 0n) throw new RangeError(ZERO_STEP);
  const isInside = (steps: bigint): boolean => (end - at(steps)) * direction > (ends.hasEnd ? -1n : 0n);
  const first = ends.hasStart ? 0n : 1n;
  if (first + LONGEST_LIST <= mostSteps && isInside(first + LONGEST_LIST))
    throw new RangeError(tooManyValues(LONGEST_LIST));
  const values = [];
  for (let steps = first; isInside(steps); steps++) values.push(at(steps));
  return values;
}

function moments(start: unknown, end: unknown, key: string, given: unknown, ends: Ends, clock: Clock): unknown[] {
  const [from, to, unit] = [nanosecondsOf(start, clock), nanosecondsOf(end, clock), checkSpanKey(key, clock)];
  const size = unit.size * wholeIn(`The number of ${key}`, given, amountsOf(unit, clock));
  const isExact = unit.part === "nanoseconds";
  if (!isExact) for (const bound of [from, to]) wallOf(bound, clock);
  const at = (steps: bigint): bigint =>
    isExact
      ? from + steps * size
      : addCalendar(from, unit.part === "months" ? steps * size : 0n, unit.part === "days" ? steps * size : 0n, clock);
  // Further steps would leave the calendar, and with it what a double counts exactly.
  const mostSteps = isExact || size === 0n ? LONGEST_LIST + 1n : 2n ** 33n / (size < 0n ? -size : size);
  return stepped(at, size, to, ends, mostSteps).map((instant) => valueAt(instant, clock));
}

export function steppedList(kind: SteppedKind, start: unknown, end: unknown, options: unknown, type?: unknown): never {
  const { step = defaultStep(kind), closed = defaultClosed(kind) } = checkOptions(options, ["step", "closed"]);
  const ends = checkClosed(closed);
  const [key, amount] = kind === "integers" ? ["", step] : entryOfStep(step);
  return unlessMissing([start, end, amount], () => {
    if (kind === "timestamps") return moments(start, end, key, amount, ends, clockOfValue(start, type, ["timestamp"]));
    if (kind !== "integers")
      return moments(start, end, key, amount, ends, clockOf(kind === "dates" ? DATE : TIME, MOMENTS));
    const isBig = typeof start === "bigint";
    const [from, to] = [start, end].map((bound) =>
      wholeIn("The bound", bound, isBig ? signedRange(64) : EXACT_NUMBER_RANGE),
    );
    const size = wholeIn("The step", amount, INTEGER_STEPS);
    const values = stepped((steps) => from! + steps * size, size, to!, ends, LONGEST_LIST + 1n);
    return isBig ? values : values.map(Number);
  });
}

function pointOf(start: number, stop: number, index: number, intervals: number): number {
  if (index === 0 || index === intervals) return index === 0 ? start : stop;
  const share = index / intervals;
  const width = stop - start;
  return Math.abs(width) < WIDEST_SPACE ? start + (width * index) / intervals : start * (1 - share) + stop * share;
}

export function linearList(
  kind: "linear" | "linearDates",
  bounds: unknown[],
  samples: unknown,
  options: unknown,
): never {
  const { hasStart, hasEnd } = checkClosed(checkOptions(options, ["closed"]).closed ?? defaultClosed(kind));
  return unlessMissing([...bounds, samples], () => {
    const midnight = (day: unknown): bigint => wholeIn("The date", day, signedRange(32)) * BigInt(DAY_MILLISECONDS);
    const [start, stop] = kind === "linear" ? bounds : bounds.map(midnight);
    const length = Number(wholeIn("The number of samples", samples, { min: 0n, max: LONGEST_LIST }));
    const intervals = Math.max(length + 1 - Number(hasStart) - Number(hasEnd), 1);
    const indexes = Array.from({ length }, (_, index) => index + Number(!hasStart));
    if (typeof start === "bigint") {
      const [from, to] = [start, stop].map((bound) => wholeIn("The bound", bound, signedRange(64)));
      return indexes.map((index) => from! + ((to! - from!) * BigInt(index)) / BigInt(intervals));
    }
    if (!Number.isFinite(start) || !Number.isFinite(stop)) throw new RangeError(NOT_FINITE);
    return indexes.map((index) => pointOf(start as number, stop as number, index, intervals));
  });
}
