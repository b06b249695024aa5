import type { Type } from "./column-types.js";
import type { Day } from "./dates.js";
import type { Frame } from "./frame.js";
import type { Maybe, NullIf } from "./helper-arguments.js";
import { currentPlanner } from "./planner.js";
import { linearList, steppedList, type Closed, type RangeKind } from "./range-lists.js";
import type { Step } from "./time/spans.js";
import type { Instant, Time } from "./times.js";

interface Closing {
  /** Which bounds are included. The default is `"left"` for integers, and else `"both"`. */
  readonly closed?: Closed;
}

interface Stepping<By> extends Closing {
  /** A negative step counts down. */
  readonly step: By;
}

type Values<Value> = Frame<{ value: Value }>;

/** A literal is widened, and a brand stays. */
type Like<Value> = Value extends number
  ? number
  : Value extends bigint
    ? Value extends object
      ? Value
      : bigint
    : never;
type Integer<Value> = Value extends number ? number : Value extends bigint ? bigint : never;
type SameKind<Value> = Maybe<NoInfer<Integer<Value>>>;

const frameOf = (kind: RangeKind, ...args: unknown[]): never => currentPlanner().range(kind, args) as never;

/**
 * Each range is a frame with the column `value`, whose bounds, step and samples may be parameters, or with `List` in its
 * name an array, for lambdas. There, a null gives null.
 */
export const range = Object.freeze({
  /** Numbers give a `t.int`, and bigints a `t.i64`. The default step is 1. */
  integers: <Value extends number | bigint>(
    start: Value,
    end: Integer<NoInfer<Value>>,
    options?: Partial<Stepping<number | bigint>>,
  ): Values<Integer<Value>> => frameOf("integers", start, end, options),
  integerList: <Start extends Maybe<number | bigint>, End extends SameKind<Start>>(
    start: Start,
    end: End,
    options?: Partial<Stepping<number | bigint>>,
  ): Integer<Start>[] | NullIf<Start | End> => steppedList("integers", start, end, options),

  /** The default step is a day. */
  dates: (start: Day, end: Day, options?: Partial<Stepping<Step>>): Values<Day> =>
    frameOf("dates", start, end, options),
  dateList: <Start extends Maybe<Day>, End extends Maybe<Day>>(
    start: Start,
    end: End,
    options?: Partial<Stepping<Step>>,
  ): Day[] | NullIf<Start | End> => steppedList("dates", start, end, options),

  times: (start: Time, end: Time, options: Stepping<Step>): Values<Time> => frameOf("times", start, end, options),
  timeList: <Start extends Maybe<Time>, End extends Maybe<Time>>(
    start: Start,
    end: End,
    options: Stepping<Step>,
  ): Time[] | NullIf<Start | End> => steppedList("times", start, end, options),

  /** `type` gives the unit and zone, unless a bound is a parameter. */
  timestamps: <Value extends Instant>(
    start: Value,
    end: Instant,
    options: Stepping<Step>,
    type?: Type<Instant>,
  ): Values<Value> => frameOf("timestamps", start, end, options, type),
  timestampList: <Start extends Maybe<Instant>, End extends Maybe<Instant>>(
    start: Start,
    end: End,
    options: Stepping<Step>,
    type?: Type<Maybe<Instant>>,
  ): NonNullable<Start>[] | NullIf<Start | End> => steppedList("timestamps", start, end, options, type),

  /** Evenly spaced numbers, or timestamps, times or durations, whose `type` a constant does not tell. */
  linear: <Value extends number | bigint>(
    start: Value,
    stop: Integer<NoInfer<Value>>,
    samples: number,
    options?: Closing,
    type?: Type<bigint>,
  ): Values<Like<Value>> => frameOf("linear", start, stop, samples, options, type),
  linearList: <Start extends Maybe<number | bigint>, Stop extends SameKind<Start>, Samples extends Maybe<number>>(
    start: Start,
    stop: Stop,
    samples: Samples,
    options?: Closing,
  ): Like<Start>[] | NullIf<Start | Stop | Samples> => linearList("linear", [start, stop], samples, options),

  /** Evenly spaced timestamps from the start of one day to that of another. */
  linearDates: (start: Day, stop: Day, samples: number, options?: Closing): Values<Instant<"ms", undefined>> =>
    frameOf("linearDates", start, stop, samples, options),
  linearDateList: <Start extends Maybe<Day>, Stop extends Maybe<Day>, Samples extends Maybe<number>>(
    start: Start,
    stop: Stop,
    samples: Samples,
    options?: Closing,
  ): Instant<"ms", undefined>[] | NullIf<Start | Stop | Samples> =>
    linearList("linearDates", [start, stop], samples, options),
});
