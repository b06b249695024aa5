// How the helpers in `dt` take their values outside lambdas.
import type { Type } from "../column-types.js";
import type { Day } from "../dates.js";
import { unlessMissing, type Maybe, type NullIf } from "../helper-arguments.js";
import type { StoredValue } from "../row-types.js";
import type { Duration, Instant, Time } from "../times.js";
import { nanosecondsOf, wallOf } from "./arithmetic.js";
import { clockOfValue, type Clock, type ClockKind, type FieldName } from "./clock.js";
import { type Step } from "./spans.js";

export type Moment = Day | Instant | Time;
export type Fields = { readonly [Name in FieldName]?: Maybe<number> };
/** The type of a bigint, which a lambda takes from its column. */
export type Given = Type<Maybe<Moment | Duration>>;
export type NullIn<Record> = { [Key in keyof Record]-?: NullIf<Record[Key]> }[keyof Record];

export type Reading<In, Out> = <Value extends Maybe<In>>(value: Value, type?: Given) => Out | NullIf<Value>;
export type Stepping = <Value extends Maybe<Moment | Duration>>(
  value: Value,
  step: Step,
  type?: Given,
) => StoredValue<Value>;

export function withInstant(
  value: unknown,
  type: unknown,
  kinds: readonly ClockKind[],
  run: (instant: bigint, clock: Clock) => unknown,
): never {
  return unlessMissing([value], () => {
    const clock = clockOfValue(value, type, kinds);
    return run(nanosecondsOf(value, clock), clock);
  });
}

export function reading<In, Out>(
  kinds: readonly ClockKind[],
  read: (wall: bigint, instant: bigint, clock: Clock) => unknown,
): Reading<In, Out> {
  return (value, type) => withInstant(value, type, kinds, (at, clock) => read(wallOf(at, clock), at, clock));
}
