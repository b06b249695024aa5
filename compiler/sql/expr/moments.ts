// Dates, timestamps and times. A timestamp with a zone has that zone where DuckDB has the session's.
import { asInt, eq, floorDiv, floorMod, le, minus, over, plus, times } from "../../../ir/expr/arithmetic.js";
import { bool, int, not, select, TRUE } from "../../../ir/expr/build.js";
import { addMonths, daysInMonth, firstDayOf, monthIndex } from "../../../ir/expr/calendar.js";
import type { Expr } from "../../../ir/expr/node.js";
import { INT32_RANGE, INT64_RANGE } from "../../../ir/expr/range.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { OFFSET_BIAS } from "../../../runtime/contract/library/time.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "../../../runtime/values/times.js";
import { ALL_CLOCKS, clockOf, DATE } from "../../dsl/time/clock.js";
import { ISO_CODES } from "../../dsl/time/patterns.js";
import { checkZone } from "../../dsl/type-arguments.js";
import { checkedSum, exactly, require, within } from "../../frontend/numeric/checks.js";
import { roundedRatio } from "../../frontend/numeric/scaling.js";
import { tickOf } from "../../frontend/plan/distances.js";
import { partsOfMoment } from "../../frontend/time/text.js";
import { DAY_SECONDS, midnight, Timeline, wallAt, type Wall } from "../../frontend/time/timeline.js";
import { checkedProduct, overflowOf, type Operator } from "./arithmetic.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { finerUnit, unified } from "./coerce.js";
import { calendarPartsOf, exactLengthOf, scaledInterval, sumOfIntervals } from "./intervals.js";
import { wholeNumber } from "./literals.js";
import { BIGINT, familyOf, intervalType, isOfFamily, timestampType, timeUnitOf, zoneOf, type Family } from "./types.js";
import { typed, type SqlValue } from "./value.js";

export const timelineOf = (b: Binder, type: ColumnType): Timeline => new Timeline(b, clockOf(type, ALL_CLOCKS));

/** The value that shows a wall time. Of two that the clocks showed twice or skipped, it is the later. */
export function momentAt(b: Binder, type: ColumnType, wall: Wall): SqlValue {
  return typed(
    type,
    timelineOf(b, type).at(wall, ({ later }) => later),
  );
}

/** Whether a value needs no offset to go from one type to the other. */
export function countsAlike(a: ColumnType, b: ColumnType): boolean {
  return !zoneOf(a) === !zoneOf(b) || (zoneOf(a) ?? zoneOf(b)) === "UTC";
}

/** The count of a timestamp or duration in the unit of another type. */
export function inUnitOf(b: Binder, a: SqlValue, type: ColumnType): Expr {
  const [from, to] = [tickOf(a.type)!, tickOf(type)!];
  if (from >= to) return checkedProduct(b, a.value, int(from / to), INT64_RANGE, overflowOf(type));
  const exponent = 1 - String(to / from).length;
  return timeUnitOf(type) === "us"
    ? over(a.value, to / from)
    : asInt(roundedRatio(b, { factors: [a.value], exponent }, "halfExpand"));
}

/** What a text spells: a wall time in seconds, its nanoseconds, and an offset if it has one. */
interface Spelled {
  readonly isValid: Expr;
  readonly seconds: Expr;
  readonly nanosecond: Expr;
  readonly offset: Expr;
  readonly hasOffset: Expr;
}

const WRITTEN_TIME = String.raw`(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d{1,9}))?)?`;
const WRITTEN = new RegExp(
  String.raw`^(\d{4})-(\d\d?)-(\d\d?)(?:[T ]${WRITTEN_TIME} ?(?:(Z)|([+-])(\d\d):?(\d\d)?)?)?$`,
);

function spelledByConstant(text: string): Spelled {
  const match = WRITTEN.exec(text.trim());
  const [year, month, day, hour, minute, second, , , , hours, minutes] = Array.from({ length: 11 }, (_, at) =>
    Number(match?.[at + 1] ?? 0),
  ) as [number, number, number, number, number, number, number, number, number, number, number];
  const isDate = month >= 1 && month <= 12 && day >= 1 && le(day, daysInMonth(int(year), int(month))) === TRUE;
  const days = plus(firstDayOf(monthIndex(int(year), int(month))), day, -1);
  return {
    isValid: bool(isDate && hour < 24 && minute < 60 && second < 60),
    seconds: plus(times(days, DAY_SECONDS), hour * 3600 + minute * 60 + second),
    nanosecond: int(Number((match?.[7] ?? "").padEnd(9, "0"))),
    offset: int((match?.[9] === "-" ? -60 : 60) * (hours * 60 + minutes)),
    hasOffset: bool(!!(match?.[8] ?? match?.[9])),
  };
}

export function spelledBy(text: Expr, codes: string): Spelled {
  const { isValid, seconds, nanosecond, biased } = partsOfMoment(text, codes);
  return { isValid, seconds, nanosecond, offset: minus(biased, OFFSET_BIAS), hasOffset: not(eq(biased, 0)) };
}

/** A type without a zone ignores the offset. */
export function momentSpelled(b: Binder, spelled: Spelled, type: ColumnType, problem: (Expr | string)[]): SqlValue {
  require(b, spelled.isValid, ...problem);
  const line = timelineOf(b, type);
  const { seconds, nanosecond, offset, hasOffset } = spelled;
  const fraction = type.kind === "date" ? int(0) : floorDiv(nanosecond, line.clock.tick);
  if (!zoneOf(type)) return momentAt(b, type, wallAt(seconds, fraction));
  return typed(
    type,
    line.atSeconds(select(hasOffset, minus(seconds, offset), line.zone.instantsOf(seconds).later), fraction),
  );
}

function parsedMoment(b: Binder, text: Expr, type: ColumnType, problem: (Expr | string)[]): SqlValue {
  const isTime = familyOf(type) === "time";
  const spelled =
    text.kind === "constant"
      ? spelledByConstant(`${isTime ? "1970-01-01 " : ""}${text.value}`)
      : spelledBy(text, ISO_CODES[isTime ? "time" : "timestamp"]);
  return momentSpelled(b, spelled, type, problem);
}

export function castToMoment(
  b: Binder,
  a: SqlValue,
  type: ColumnType,
  problem: (Expr | string)[],
): SqlValue | undefined {
  if (isOfFamily(a, "text")) return parsedMoment(b, a.value, type, problem);
  const to = familyOf(type);
  if (!isOfFamily(a, "timestamp") && !(isOfFamily(a, "date") && to === "timestamp")) return undefined;
  if (isOfFamily(a, "date")) return momentAt(b, type, midnight(a.value));
  if (to === "timestamp" && countsAlike(a.type, type)) return typed(type, inUnitOf(b, a, type));
  const line = timelineOf(b, a.type);
  const wall = line.wallOf(a.value);
  return momentAt(b, type, {
    ...wall,
    fraction: to === "date" ? int(0) : floorDiv(line.nanosecondOf(wall), tickOf(type)!),
  });
}

/** `a AT TIME ZONE zone`: the wall time of an instant there, or the instant of a wall time there. */
export function atTimeZone(b: Binder, a: SqlValue, name: string): SqlValue {
  const [unit, zone] = [timeUnitOf(a.type), checkZone(name)];
  if (!zoneOf(a.type)) return castTo(b, a, timestampType(unit, zone));
  return castTo(b, typed(timestampType(unit, zone), a.value, a.valid), timestampType(unit));
}

/** Milliseconds hold every date, so that moving one needs no check. */
function moved(b: Binder, a: SqlValue, by: SqlValue): SqlValue {
  const { months, days } = calendarPartsOf(by);
  if (isOfFamily(a, "time")) {
    const rest = times(floorMod(by.value, DAY_NANOSECONDS / tickOf(by.type)!), tickOf(by.type)!);
    return typed(a.type, floorMod(plus(a.value, rest), DAY_NANOSECONDS));
  }
  const own = timeUnitOf(a.type);
  const isCoarse =
    by.value.kind === "constant" && (by.value.range!.min * tickOf(by.type)!) % UNIT_NANOSECONDS[own] === 0n;
  const type = timestampType(isCoarse ? own : finerUnit(own, timeUnitOf(by.type)), zoneOf(a.type));
  const line = timelineOf(b, type);
  const problem = overflowOf(type);
  const start = (): Expr => {
    if (isOfFamily(a, "date"))
      return checkedProduct(b, plus(addMonths(a.value, months), days), int(line.perDay), INT64_RANGE, problem);
    const value = inUnitOf(b, a, type);
    if (months !== int(0) || (zoneOf(type) && days !== int(0))) return line.addCalendar(value, months, days);
    return checkedSum(b, "add", value, checkedProduct(b, days, int(line.perDay), INT64_RANGE, problem), problem);
  };
  return typed(type, checkedSum(b, "add", start(), inUnitOf(b, by, type), problem));
}

export function timeArithmetic(b: Binder, op: Operator, x: SqlValue, y: SqlValue): SqlValue | undefined {
  const are = (first: Family[], second: Family[]): boolean => isOfFamily(x, ...first) && isOfFamily(y, ...second);
  const moments: Family[] = ["date", "timestamp", "time"];
  if (op === "*") {
    if (are(["integer"], ["interval"])) return scaledInterval(b, y, x.value);
    return are(["interval"], ["integer"]) ? scaledInterval(b, x, y.value) : undefined;
  }
  if (op === "/" && are(["interval"], ["integer"])) {
    const divisor = castTo(b, y, BIGINT).value;
    const fine = castTo(b, x, intervalType(finerUnit(timeUnitOf(x.type), "us")));
    return typed(fine.type, over(exactLengthOf(b, fine), divisor), not(eq(divisor, 0)));
  }
  if (op !== "+" && op !== "-") return undefined;
  const name = op === "+" ? "add" : "sub";
  if (are(["interval"], ["interval"])) return sumOfIntervals(b, name, [x, y]);
  if (are(moments, ["interval"])) return moved(b, x, op === "+" ? y : scaledInterval(b, y, int(-1)));
  if (are(["date"], ["integer"]))
    return typed(DATE, within(b, exactly(name, x.value, y.value), INT32_RANGE, overflowOf(DATE)));
  if (op === "+") {
    if (are(["interval"], moments) || are(["integer", "time"], ["date"])) return timeArithmetic(b, op, y, x);
    return are(["date"], ["time"]) ? moved(b, x, typed(intervalType("us"), floorDiv(y.value, 1000))) : undefined;
  }
  if (are(["date"], ["date"])) return wholeNumber(minus(x.value, y.value));
  if (!are(["date", "timestamp"], ["date", "timestamp"])) return undefined;
  const [end, start] = unified(b, [x, y]) as [SqlValue, SqlValue];
  const type = intervalType(timeUnitOf(end.type));
  return typed(type, checkedSum(b, "sub", end.value, start.value, overflowOf(type)));
}
