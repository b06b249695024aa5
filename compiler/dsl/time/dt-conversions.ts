// The helpers in `dt` that make one type of another.
import { logicalType, type Logical, type TimeUnit } from "../../../runtime/contract/column-type.js";
import { floorMod } from "../../../runtime/values/wall-clock.js";
import type { Type } from "../column-types.js";
import type { Day } from "../dates.js";
import { checkType, unlessMissing, type Maybe, type NullIf } from "../helper-arguments.js";
import type { Duration, Instant, Time } from "../times.js";
import { checkUnit, checkZone } from "../type-arguments.js";
import { instantAt, nanosecondsOf, valueAt, wallOf, wallOfFields } from "./arithmetic.js";
import { checkChoices, checkFieldNames, clockOf, DATE, MOMENTS, TIME, type Choices } from "./clock.js";
import { type Moment, type Fields, type Given, type NullIn, withInstant, reading } from "./dt-operands.js";
import { notAMatch, parsingCodes, printingPieces } from "./patterns.js";
import { printMoment, readMoment } from "./text.js";

export function toUnit<Value extends Maybe<Instant | Duration>, To extends TimeUnit>(
  value: Value,
  unit: To,
  type?: Given,
): Value extends Instant<TimeUnit, infer Zone> ? Instant<To, Zone> : Value extends Duration ? Duration<To> : null {
  return withInstant(value, type, ["timestamp", "duration"], (at, { kind, type }) => {
    const target = clockOf(logicalType({ ...type.logical, unit: checkUnit(unit) } as Logical), [kind]);
    return valueAt(at - (kind === "duration" ? at % target.tick : floorMod(at, target.tick)), target);
  });
}

export type Zoned<Value, Zone extends string | undefined> = Value extends Instant<infer In> ? Instant<In, Zone> : null;

export function inZone<Value extends Maybe<Instant>, Zone extends string>(
  value: Value,
  zone: Zone,
): Zoned<Value, Zone> {
  checkZone(zone);
  return unlessMissing([value], () => value);
}

export const toWallTime: <Value extends Maybe<Instant>>(value: Value, type?: Given) => Zoned<Value, undefined> =
  reading<Instant, never>(["timestamp"], (wall, _, clock) => valueAt(wall, clock)) as never;

export function fromWallTime<Value extends Maybe<Instant>, Zone extends string>(
  value: Value,
  zone: Zone,
  choices?: Choices,
  type?: Given,
): Zoned<Value, Zone> {
  return withInstant(value, type, ["timestamp"], (at, clock) => {
    const target = { ...clock, zone: checkZone(zone) };
    return valueAt(instantAt(wallOf(at, clock), target, checkChoices(choices)), target);
  });
}

export function fromFields<Some extends Fields, Made extends Maybe<Moment>>(
  fields: Some,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIn<Some> {
  const clock = clockOf(checkType(type), MOMENTS);
  checkFieldNames(clock, Object.keys(fields));
  return unlessMissing(Object.values(fields), () =>
    valueAt(instantAt(wallOfFields(fields), clock, checkChoices(choices)), clock),
  );
}

export function combine<Date extends Maybe<Day>, At extends Maybe<Time>, Made extends Maybe<Instant>>(
  date: Date,
  time: At,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIf<Date | At> {
  const clock = clockOf(checkType(type), ["timestamp"]);
  return unlessMissing([date, time], () => {
    const wall = nanosecondsOf(date, clockOf(DATE, MOMENTS)) + nanosecondsOf(time, clockOf(TIME, MOMENTS));
    return valueAt(instantAt(wall, clock, checkChoices(choices)), clock);
  });
}

export function format<Value extends Maybe<Moment>>(
  value: Value,
  pattern: string,
  type?: Given,
): string | NullIf<Value> {
  return withInstant(value, type, MOMENTS, (at, clock) => printMoment(at, printingPieces(pattern, clock), clock));
}

export function parse<Text extends Maybe<string>, Made extends Maybe<Moment>>(
  text: Text,
  pattern: string,
  type: Type<Made>,
  choices?: Choices,
): NonNullable<Made> | NullIf<Text> {
  const settings = [
    parsingCodes(pattern),
    notAMatch(pattern),
    clockOf(checkType(type), MOMENTS),
    checkChoices(choices),
  ] as const;
  return unlessMissing([text], () => readMoment(text!, ...settings));
}
