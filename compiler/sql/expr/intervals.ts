// An interval has months and days, which follow the calendar, and an exact rest. A duration has only the rest.
import { plus, times } from "../../../ir/expr/arithmetic.js";
import { call, float, int } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT32_RANGE, INT64_RANGE, spanOf } from "../../../ir/expr/range.js";
import type { ColumnType, Range } from "../../../runtime/contract/column-type.js";
import { DAY_NANOSECONDS } from "../../../runtime/values/times.js";
import { scaledNumeral } from "../../dsl/rounding.js";
import { checkedSum, exactly, within } from "../../frontend/numeric/checks.js";
import { tickOf } from "../../frontend/plan/distances.js";
import { checkedProduct, overflowOf } from "./arithmetic.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { argumentAs, finerUnit, unified } from "./coerce.js";
import { constantText, doubleOf } from "./literals.js";
import { inUnitOf } from "./moments.js";
import { BIGINT, DOUBLE, intervalType, isOfFamily, timeUnitOf } from "./types.js";
import { strict, typed, type Calendar, type SqlValue } from "./value.js";

const MICROSECONDS = intervalType("us");
const DAY_MICROSECONDS = 86_400_000_000n;

type Measure = readonly [part: "months" | "days" | "rest", size: bigint];

const TIME_PARTS: readonly (readonly [names: string, measure?: Measure])[] = [
  ["millennium millennia millenniums mil mils", ["months", 12_000n]],
  ["century centuries cent c", ["months", 1200n]],
  ["decade decades dec decs", ["months", 120n]],
  ["year years y yr yrs", ["months", 12n]],
  ["quarter quarters", ["months", 3n]],
  ["month months mon mons", ["months", 1n]],
  ["week weeks w weekofyear", ["days", 7n]],
  ["day days d dayofmonth", ["days", 1n]],
  ["hour hours h hr hrs", ["rest", 3_600_000_000n]],
  ["minute minutes m min mins", ["rest", 60_000_000n]],
  ["second seconds s sec secs", ["rest", 1_000_000n]],
  ["millisecond milliseconds ms msec msecs", ["rest", 1000n]],
  ["microsecond microseconds us usec usecs", ["rest", 1n]],
  ["dayofweek dow weekday"],
  ["dayofyear doy"],
];

const partNamed = (name: string): (typeof TIME_PARTS)[number] | undefined =>
  TIME_PARTS.find(([names]) => names.split(" ").includes(name.toLowerCase()));

/** The usual spelling of a part of a date or time. */
export const usualPartName = (name: string): string => partNamed(name)?.[0].split(" ")[0] ?? name.toLowerCase();

export function measureOfUnit(b: Binder, unit: string): Measure {
  return (
    partNamed(unit)?.[1] ??
    b.refuse(`'${unit}' is no unit of time.`, "Write one such as year, month, week, day, hour or second.")
  );
}

function intervalOf(type: ColumnType, months: Expr, days: Expr, rest: Expr): SqlValue {
  return { ...typed(type, rest), calendar: { months, days } };
}

const calendarCount = (b: Binder, count: Expr): Expr => within(b, count, INT32_RANGE, overflowOf(MICROSECONDS));

/** `INTERVAL n unit`. Only seconds and milliseconds keep a fraction. */
export function intervalOfCount(b: Binder, given: SqlValue, unit: string): SqlValue {
  const [part, size] = measureOfUnit(b, unit);
  const count = argumentAs(b, given, "number", "The length of an interval");
  return strict(b, [count], () => {
    const keepsFraction = size === 1000n || size === 1_000_000n;
    const whole = (): SqlValue => {
      const x = castTo(b, count, DOUBLE).value;
      return castTo(
        b,
        doubleOf(keepsFraction && part === "rest" ? call("fmul", x, float(Number(size))) : call("trunc", x)),
        BIGINT,
      );
    };
    const isWhole = isOfFamily(count, "integer");
    const factor = !isWhole && keepsFraction ? 1n : size;
    const amount = checkedProduct(
      b,
      (isWhole ? count : whole()).value,
      int(factor),
      part === "rest" ? INT64_RANGE : INT32_RANGE,
      overflowOf(MICROSECONDS),
    );
    const of = (wanted: Measure[0]): Expr => (part === wanted ? amount : int(0));
    return intervalOf(MICROSECONDS, of("months"), of("days"), of("rest"));
  });
}

const TERM = /\s*(?:([+-]?)(\d+):(\d\d?)(?::(\d\d?(?:\.\d+)?))?|([+-]?\d{1,20}(?:\.\d+)?)\s*([a-z]+))\s*/giy;

function parsedInterval(b: Binder, text: string): SqlValue {
  const terms = [...text.matchAll(TERM)];
  if (terms.length === 0 || terms.map(([all]) => all).join("") !== text)
    b.refuse(`'${text}' is no interval.`, "Write one such as '1 year 2 days' or '01:30:00'.");
  const total = { months: 0n, days: 0n, rest: 0n };
  const MILLION = 1_000_000n;
  const add = (count: string, unit: string): void => {
    const [part, size] = measureOfUnit(b, unit);
    let millionths = scaledNumeral(count, 6, "trunc")! * size;
    total[part] += millionths / MILLION;
    // The fraction of a month goes to days, and that of a day to the rest.
    if (part === "months" && size <= 3n) total.days += (millionths = (millionths % MILLION) * 30n) / MILLION;
    if (part === "days") total.rest += ((millionths % MILLION) * DAY_MICROSECONDS) / MILLION;
  };
  for (const [, sign, hours, minutes, seconds = "0", count, unit] of terms) {
    if (unit) add(count!, unit);
    else
      for (const [each, name] of [
        [hours, "h"],
        [minutes, "m"],
        [seconds, "s"],
      ])
        add(`${sign}${each}`, name!);
  }
  if (!fitsIn(spanOf(total.months, total.days), INT32_RANGE) || !fitsIn(spanOf(total.rest), INT64_RANGE))
    b.refuse(`The interval '${text}' is too long.`, "Write a shorter one.");
  return intervalOf(MICROSECONDS, int(total.months), int(total.days), int(total.rest));
}

export function castToInterval(b: Binder, given: SqlValue, type: ColumnType): SqlValue | undefined {
  const a = isOfFamily(given, "text") ? parsedInterval(b, constantText(b, given, "The text of an interval")) : given;
  if (!isOfFamily(a, "interval")) return undefined;
  const target = isOfFamily(given, "text") ? intervalType(finerUnit(timeUnitOf(type), "us")) : type;
  return { ...typed(target, inUnitOf(b, a, target)), calendar: a.calendar };
}

/** The value with a month as 30 days and a day as 24 hours, which is how intervals compare. */
export function nominalLengthOf({ type, value, calendar }: SqlValue): Expr {
  if (!calendar) return value;
  const perDay = DAY_NANOSECONDS / tickOf(type)!;
  return exactly("add", exactly("mul", plus(times(calendar.months, 30), calendar.days), int(perDay)), value);
}

export function exactLengthOf(b: Binder, a: SqlValue): Expr {
  if (a.calendar && a.calendar.months !== int(0))
    b.refuse(
      "An interval of months or years has no fixed length.",
      "Add it to a date or timestamp, or write it in days.",
    );
  return within(b, nominalLengthOf(a), INT64_RANGE, overflowOf(a.type));
}

export const calendarPartsOf = ({ calendar }: SqlValue): Calendar => calendar ?? { months: int(0), days: int(0) };

export function scaledInterval(b: Binder, a: SqlValue, factor: Expr): SqlValue {
  const scale = (part: Expr, bounds: Range): Expr => checkedProduct(b, part, factor, bounds, overflowOf(a.type));
  const rest = scale(a.value, INT64_RANGE);
  if (!a.calendar) return typed(a.type, rest);
  return intervalOf(a.type, scale(a.calendar.months, INT32_RANGE), scale(a.calendar.days, INT32_RANGE), rest);
}

export function sumOfIntervals(b: Binder, op: "add" | "sub", args: readonly SqlValue[]): SqlValue {
  const [x, y] = unified(b, args) as [SqlValue, SqlValue];
  const rest = checkedSum(b, op, x.value, y.value, overflowOf(x.type));
  if (!x.calendar && !y.calendar) return typed(x.type, rest);
  const sum = (part: keyof Calendar): Expr =>
    calendarCount(b, call(op, calendarPartsOf(x)[part], calendarPartsOf(y)[part]));
  return intervalOf(x.type, sum("months"), sum("days"), rest);
}
