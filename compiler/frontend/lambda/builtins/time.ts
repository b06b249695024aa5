// The helpers in `dt`.
import { floorDiv, floorMod, le, over, plus, times } from "../../../../ir/expr/arithmetic.js";
import { call, float, int } from "../../../../ir/expr/build.js";
import { daysInMonth, firstDayOf, isLeapYear, monthIndex } from "../../../../ir/expr/calendar.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { logicalType, type ColumnType, type Logical } from "../../../../runtime/contract/column-type.js";
import { checkType } from "../../../dsl/helper-arguments.js";
import {
  ALL_CLOCKS,
  checkChoices,
  checkFieldNames,
  clockOf,
  DATE,
  durationClock,
  FIELD_RANGES,
  MOMENTS,
  ON_CALENDAR,
  outOfRange,
  TIME,
  WITH_HOURS,
  type Clock,
  type ClockKind,
  type FieldName,
} from "../../../dsl/time/clock.js";
import { dt } from "../../../dsl/time/dt.js";
import type { DateField, TimeField } from "../../../dsl/time/fields.js";
import { notAMatch, parsingCodes, printingPieces } from "../../../dsl/time/patterns.js";
import { checkStep, checkTimeUnit } from "../../../dsl/time/spans.js";
import { checkUnit, checkZone } from "../../../dsl/type-arguments.js";
import { typedValue } from "../../numeric/casts.js";
import { checkedSum, require, unexpected, wholeOf, within } from "../../numeric/checks.js";
import { FIELDS } from "../../time/fields.js";
import { clockOfAtoms, partsOfSpan, ticksOf, type Parts } from "../../time/operands.js";
import { elapsed, rounded, truncated, wholeUnitsBetween, wrapped } from "../../time/steps.js";
import { printMoment, readMoment } from "../../time/text.js";
import { secondsOf, Timeline, type Wall } from "../../time/timeline.js";
import { booleanValue, numberValue, textValue, type Value } from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { helper, orNull, withProperties, type Call, type Helper } from "./helpers.js";

/** The timeline of a call's first `count` values, and their ticks. `typeAt` is the place of the setting with their type. */
function operandsOf(
  { checks, values, settings }: Call,
  kinds: readonly ClockKind[],
  typeAt: number,
  count = 1,
): [Timeline, Expr, Expr] {
  const atoms = values.slice(0, count);
  const clock = clockOfAtoms(atoms, settings[typeAt], kinds);
  return [new Timeline(checks, clock), ...(atoms.map((atom) => ticksOf(checks, atom, clock)) as [Expr, Expr])];
}

function reading(kinds: readonly ClockKind[], read: (wall: Wall, line: Timeline, value: Expr) => Value): Builtin {
  return helper(1, (given) => {
    const [line, value] = operandsOf(given, kinds, 0);
    return read(line.wallOf(value), line, value);
  });
}

export const dateField = (name: DateField): Builtin =>
  reading(ON_CALENDAR, (wall, line) => numberValue(FIELDS[name](wall, line)));
const timeField = (name: TimeField): Builtin =>
  reading(WITH_HOURS, (wall, line) => numberValue(FIELDS[name](wall, line)));

const changed = ({ type }: Clock, change: object): ColumnType => logicalType({ ...type.logical, ...change } as Logical);
const inZone = (clock: Clock, zone: unknown): ColumnType => changed(clock, { zone: checkZone(zone) });

function stepping(move: typeof truncated): Builtin {
  return helper(1, (given) => {
    const [line, value] = operandsOf(given, ALL_CLOCKS, 1);
    return typedValue(line.clock.type, wrapped(line, move(line, value, checkStep(given.settings[0], line.clock))));
  });
}

const add: Helper = (given) => {
  const { m, checks, values } = given;
  const by = values[1];
  const [line, value] = operandsOf(given, by.kind === "bigint" ? [...WITH_HOURS, "duration"] : ALL_CLOCKS, 0);
  const { clock } = line;
  const moved = ({ calendar, ticks }: Parts): Value => {
    const start = calendar ? line.addCalendar(value, ...calendar) : value;
    return typedValue(
      clock.type,
      wrapped(line, checkedSum(checks, "add", start, wrapped(line, ticks), outOfRange(clock))),
    );
  };
  if (by.kind === "bigint") return moved({ ticks: ticksOf(checks, by, durationClock(clock)) });
  return withProperties(m, by, (span) => moved(partsOfSpan(checks, span, clock)));
};

const toUnit: Helper = (given) => {
  const [{ clock }, value] = operandsOf(given, ["timestamp", "duration"], 1);
  const target = clockOf(changed(clock, { unit: checkUnit(given.settings[0]) }), ALL_CLOCKS);
  if (target.tick >= clock.tick)
    return typedValue(target.type, (clock.kind === "duration" ? over : floorDiv)(value, target.tick / clock.tick));
  const factor = clock.tick / target.tick;
  const range = { min: target.range.min / factor, max: target.range.max / factor };
  return typedValue(target.type, times(within(given.checks, value, range, outOfRange(target)), factor));
};

function made(line: Timeline, wall: Wall, choices: unknown): Value {
  return typedValue(line.clock.type, line.at(wall, line.chooser(checkChoices(choices))));
}

const fromWallTime: Helper = (given) => {
  const [[line, value], [zone, choices]] = [operandsOf(given, ["timestamp"], 2), given.settings];
  return made(new Timeline(given.checks, clockOf(inZone(line.clock, zone), MOMENTS)), line.wallOf(value), choices);
};

const fromFields: Helper = ({ m, checks, values, settings: [type, choices] }) =>
  withProperties(m, values[0], (fields) => {
    const line = new Timeline(checks, clockOf(checkType(type), MOMENTS));
    checkFieldNames(line.clock, [...fields.keys()]);
    const read = (name: FieldName, otherwise: number): Expr =>
      fields.has(name) ? wholeOf(checks, `The ${name}`, fields.get(name)!, FIELD_RANGES[name]) : int(otherwise);
    const [year, month, day] = [read("year", 1970), read("month", 1), read("day", 1)];
    require(checks, le(day, daysInMonth(year, month)), "Month ", month, " of ", year, " has no day ", day);
    const days = plus(firstDayOf(monthIndex(year, month)), day, -1);
    const second = plus(times(read("hour", 0), 3600), times(read("minute", 0), 60), read("second", 0));
    return made(line, { days, second, fraction: line.fractionOf(read("nanosecond", 0)) }, choices);
  });

const combine: Helper = ({ checks, values: [date, time], settings: [type, choices] }) => {
  const line = new Timeline(checks, clockOf(checkType(type), ["timestamp"]));
  const [days, nanoseconds] = [
    ticksOf(checks, date, clockOf(DATE, MOMENTS)),
    ticksOf(checks, time, clockOf(TIME, MOMENTS)),
  ];
  return made(
    line,
    { days, second: floorDiv(nanoseconds, 1e9), fraction: line.fractionOf(floorMod(nanoseconds, 1e9)) },
    choices,
  );
};

const parse: Helper = ({ checks, values: [text], settings: [pattern, type, choices] }) => {
  if (text.kind !== "string") throw unexpected("a string", text);
  const line = new Timeline(checks, clockOf(checkType(type), MOMENTS));
  return typedValue(
    line.clock.type,
    readMoment(line, text.expr, parsingCodes(pattern), notAMatch(pattern), checkChoices(choices)),
  );
};

export const TIME_BUILTINS: BuiltinEntry[] = membersOf<keyof typeof dt>(dt, {
  year: dateField("year"),
  quarter: dateField("quarter"),
  month: dateField("month"),
  dayOfMonth: dateField("dayOfMonth"),
  weekday: dateField("weekday"),
  dayOfYear: dateField("dayOfYear"),
  daysInMonth: dateField("daysInMonth"),
  isLeapYear: reading(ON_CALENDAR, (wall, line) => booleanValue(isLeapYear(FIELDS.year(wall, line)))),
  isoWeek: dateField("isoWeek"),
  isoYear: dateField("isoYear"),
  hour: timeField("hour"),
  minute: timeField("minute"),
  second: timeField("second"),
  millisecond: timeField("millisecond"),
  microsecond: timeField("microsecond"),
  nanosecond: timeField("nanosecond"),
  utcOffset: reading(["timestamp"], (_, line, value) => numberValue(line.offsetAt(value))),
  date: reading(["timestamp"], ({ days }) => typedValue(DATE, days)),
  time: reading(["timestamp"], (wall, line) =>
    typedValue(TIME, plus(times(wall.second, 1e9), line.nanosecondOf(wall))),
  ),
  truncate: stepping(truncated),
  round: stepping(rounded),
  add: helper(2, add),
  diff: helper(2, (given) => {
    const [line, end, start] = operandsOf(given, WITH_HOURS, 0, 2);
    return typedValue(durationClock(line.clock).type, elapsed(line, start, end));
  }),
  between: helper(2, (given) => {
    const [line, start, end] = operandsOf(given, MOMENTS, 1, 2);
    return numberValue(wholeUnitsBetween(line, start, end, checkTimeUnit(given.settings[0], line.clock)));
  }),
  toUnit: helper(1, toUnit),
  inZone: helper(1, (given) => {
    const [line, value] = operandsOf(given, ["timestamp"], 1);
    return typedValue(inZone(line.clock, given.settings[0]), value);
  }),
  toWallTime: reading(["timestamp"], (wall, line) => {
    const { unit } = line.clock.type.logical as Extract<Logical, { name: "timestamp" }>;
    return typedValue(logicalType({ name: "timestamp", unit }), line.atSeconds(secondsOf(wall), wall.fraction));
  }),
  fromWallTime: helper(1, fromWallTime),
  fromWallTimeOrNull: helper(1, orNull(fromWallTime)),
  fromFields: helper(1, fromFields),
  fromFieldsOrNull: helper(1, orNull(fromFields)),
  combine: helper(2, combine),
  duration: helper(1, ({ m, checks, values, settings: [unit] }) => {
    const clock = clockOf(logicalType({ name: "duration", unit: checkUnit(unit) }), ["duration"]);
    return withProperties(m, values[0], (span) => typedValue(clock.type, partsOfSpan(checks, span, clock).ticks));
  }),
  total: helper(1, (given) => {
    const [{ clock }, value] = operandsOf(given, ["duration"], 1);
    const [{ size }, { tick }] = [checkTimeUnit(given.settings[0], clock), clock];
    const factor = float(Number(size < tick ? tick / size : size / tick));
    return numberValue(call(size < tick ? "fmul" : "fdiv", call("toFloat", value), factor));
  }),
  format: helper(1, (given) => {
    const [line, value] = operandsOf(given, MOMENTS, 1);
    return textValue(printMoment(line, value, printingPieces(given.settings[0], line.clock)));
  }),
  parse: helper(1, parse),
  parseOrNull: helper(1, orNull(parse)),
});
