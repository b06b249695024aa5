import { floorDiv, floorMod, le, minus, over, plus, times } from "../../../../ir/expr/arithmetic.js";
import { call, float, int } from "../../../../ir/expr/build.js";
import { daysInMonth, firstDayOf, monthIndex, monthIndexOf } from "../../../../ir/expr/calendar.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { INT64_RANGE } from "../../../../ir/expr/range.js";
import type { TimeUnit } from "../../../../runtime/contract/column-type.js";
import { DATE, DATE_FIELDS, TIME, TIME_FIELDS } from "../../../dsl/time/clock.js";
import { notAMatch, parsingCodes, printingPieces } from "../../../dsl/time/patterns.js";
import { exactly, require, wholeFloat, within } from "../../../frontend/numeric/checks.js";
import { roundedFloat } from "../../../frontend/numeric/scaling.js";
import { tickOf } from "../../../frontend/plan/distances.js";
import { truncated } from "../../../frontend/time/steps.js";
import { printMoment } from "../../../frontend/time/text.js";
import { midnight } from "../../../frontend/time/timeline.js";
import { arithmetic, overflowOf } from "../arithmetic.js";
import type { Binder } from "../binder.js";
import { castTo, orNullOnFailure } from "../cast.js";
import { argumentAs, unified } from "../coerce.js";
import { intervalOfCount, measureOfUnit } from "../intervals.js";
import { constantText, doubleOf, textOf, wholeNumber } from "../literals.js";
import { atTimeZone, inUnitOf, momentAt, momentSpelled, spelledBy, timelineOf } from "../moments.js";
import { joined } from "../print.js";
import { BIGINT, isOfFamily, sqlNameOf, timestampType, WHOLE } from "../types.js";
import { typed, type SqlValue } from "../value.js";
import { DATE_PARTS, datePart } from "./date-parts.js";
import { taking, type FunctionTable, type SqlFunction } from "./function.js";
import { applyFunction } from "./index.js";

const unitOfCall = (b: Binder, unit: SqlValue): string => constantText(b, unit, "A part of a date");

/** 1970-01-05 was a Monday. */
const FIRST_MONDAY = 4n;

function dateTrunc(b: Binder, unit: string, a: SqlValue): SqlValue {
  const [part, size] = measureOfUnit(b, unit);
  const type = isOfFamily(a, "date") ? timestampType("ms") : a.type;
  const line = timelineOf(b, a.type);
  if (part === "rest") {
    if (size * 1000n <= line.clock.tick) return castTo(b, a, type);
    return typed(type, truncated(line, a.value, { part: "nanoseconds", size: size * 1000n }));
  }
  const { days } = line.wallOf(a.value);
  const start =
    part === "months"
      ? firstDayOf(times(floorDiv(monthIndexOf(days), size), size))
      : minus(days, floorMod(minus(days, FIRST_MONDAY), size));
  return momentAt(b, type, midnight(start));
}

/** The boundaries of a unit that lie between two values. Weeks are whole weeks. */
function dateDiff(b: Binder, unit: string, args: readonly SqlValue[]): SqlValue {
  const [part, size] = measureOfUnit(b, unit);
  const ends = unified(b, args);
  if (isOfFamily(ends[0]!, "interval") || (isOfFamily(ends[0]!, "time") && part !== "rest"))
    b.refuse(
      `date_diff cannot count '${unit}' between values of ${sqlNameOf(ends[0]!.type)}.`,
      "Give it dates or timestamps.",
    );
  const line = timelineOf(b, ends[0]!.type);
  const [length, { tick }] = [size * 1000n, line.clock];
  const indexOf = ({ value }: SqlValue): Expr => {
    if (part === "rest")
      return length < tick ? exactly("mul", value, int(tick / length)) : floorDiv(value, length / tick);
    const { days } = line.wallOf(value);
    return part === "days" ? days : floorDiv(monthIndexOf(days), size);
  };
  const count = within(b, exactly("sub", indexOf(ends[1]!), indexOf(ends[0]!)), INT64_RANGE, overflowOf(WHOLE));
  return wholeNumber(part === "days" ? over(count, size) : count);
}

function daysOfFields(b: Binder, [year, month, day]: readonly SqlValue[]): Expr {
  const problem = ["There is no date ", year!.value, "-", month!.value, "-", day!.value];
  const [y, m, d] = [
    within(b, year!.value, DATE_FIELDS.year, ...problem),
    within(b, month!.value, DATE_FIELDS.month, ...problem),
    within(b, day!.value, DATE_FIELDS.day, ...problem),
  ];
  require(b, le(d, daysInMonth(y, m)), ...problem);
  return plus(firstDayOf(monthIndex(y, m)), d, -1);
}

function microsecondsOfFields(b: Binder, [hour, minute, second]: readonly SqlValue[]): Expr {
  const problem = ["There is no time ", hour!.value, ":", minute!.value, ":", second!.value];
  const micros = wholeFloat(
    b,
    roundedFloat(call("fmul", second!.value, float(1e6)), "halfExpand"),
    { min: 0n, max: 59_999_999n },
    ...problem,
  );
  return plus(
    times(within(b, hour!.value, TIME_FIELDS.hour, ...problem), 3600e6),
    times(within(b, minute!.value, TIME_FIELDS.minute, ...problem), 60e6),
    micros,
  );
}

const RENAMED: Readonly<Record<string, string>> = {
  "%g": "%3f",
  "%n": "%9f",
  "%x": "%F",
  "%X": "%T",
  "%c": "%F %T",
  "%h": "%b",
};

const patternOf = (b: Binder, given: SqlValue): string =>
  constantText(b, given, "A format").replace(/%./gs, (directive) => RENAMED[directive] ?? directive);

function formatted(b: Binder, given: SqlValue, pattern: string): SqlValue {
  const a = isOfFamily(given, "date") ? castTo(b, given, timestampType("s")) : given;
  const line = timelineOf(b, a.type);
  const pieces = printingPieces(pattern, line.clock);
  if (pieces.some(({ kind }) => kind === "offset" || kind === "zone"))
    b.refuse("strftime cannot print %z or %Z.", "Cast the timestamp to VARCHAR, which has its offset.");
  return textOf(printMoment(line, a.value, pieces));
}

function parsedByFormat(b: Binder, text: Expr, pattern: string): SqlValue {
  const codes = parsingCodes(pattern);
  const type = timestampType("us", codes.includes("%z") ? "UTC" : undefined);
  // The year that is left out is 1900.
  const spelled = /%[Yy]/.test(codes) ? spelledBy(text, codes) : spelledBy(joined("1900|", text), `%Y|${codes}`);
  return momentSpelled(b, spelled, type, ["'", text, `'${notAMatch(pattern)}`]);
}

function sinceEpoch(unit: TimeUnit): SqlFunction {
  const type = timestampType(unit);
  return taking(["any"], (b, [given], name) => {
    if (unit === "ms" && isOfFamily(given, "integer")) return typed(type, castTo(b, given, BIGINT).value);
    const a = argumentAs(b, given, "moment", `The argument of ${name}`);
    const own = isOfFamily(a, "date") ? castTo(b, a, timestampType("s")) : a;
    const count =
      tickOf(own.type)! < tickOf(type)! ? over(own.value, tickOf(type)! / tickOf(own.type)!) : inUnitOf(b, own, type);
    return typed(unit === "ms" ? WHOLE : BIGINT, count);
  });
}

const INTERVAL_UNITS = "years months weeks days hours minutes seconds milliseconds microseconds".split(" ");

export const DATE_FUNCTIONS: FunctionTable = {
  [`${[...DATE_PARTS.keys()].join(" ")} dayofmonth weekday weekofyear epoch`]: taking(["temporal"], (b, [a], name) =>
    datePart(b, name, a),
  ),
  [INTERVAL_UNITS.map((unit) => `to_${unit}`).join(" ")]: taking(["number"], (b, [count], name) =>
    intervalOfCount(b, count, name.slice(3)),
  ),
  "date_part datepart": taking(["text", "temporal"], (b, [unit, a]) => datePart(b, unitOfCall(b, unit), a)),
  "date_trunc datetrunc": taking(["text", "moment"], (b, [unit, a]) => dateTrunc(b, unitOfCall(b, unit), a)),
  "date_diff datediff": taking(["text", "temporal", "temporal"], (b, [unit, ...ends]) =>
    dateDiff(b, unitOfCall(b, unit), ends),
  ),
  date_add: taking(["temporal", "any"], (b, [a, by]) => arithmetic(b, "+", a, by)),
  date: taking(["any"], (b, [a]) => castTo(b, a, DATE)),
  last_day: taking(["moment"], (b, [a]) =>
    momentAt(b, DATE, midnight(minus(firstDayOf(plus(monthIndexOf(castTo(b, a, DATE).value), 1)), 1))),
  ),
  dayname: taking(["moment"], (b, [a]) => formatted(b, a, "%A")),
  monthname: taking(["moment"], (b, [a]) => formatted(b, a, "%B")),
  make_date: taking(["integer", "integer", "integer"], (b, args) => momentAt(b, DATE, midnight(daysOfFields(b, args)))),
  make_time: taking(["integer", "integer", "double"], (b, args) =>
    typed(TIME, times(microsecondsOfFields(b, args), 1000)),
  ),
  make_timestamp: taking(["integer", "integer", "integer", "integer", "integer", "double"], (b, args) => {
    const micros = microsecondsOfFields(b, args.slice(3));
    return momentAt(b, timestampType("us"), {
      days: daysOfFields(b, args),
      second: floorDiv(micros, 1e6),
      fraction: floorMod(micros, 1e6),
    });
  }),
  to_timestamp: taking(["double"], (b, [{ value }]) =>
    typed(timestampType("us", "UTC"), castTo(b, doubleOf(call("fmul", value, float(1e6))), BIGINT).value),
  ),
  epoch_ms: sinceEpoch("ms"),
  epoch_us: sinceEpoch("us"),
  epoch_ns: sinceEpoch("ns"),
  timezone: taking(["text", "moment"], (b, [zone, a]) => atTimeZone(b, a, constantText(b, zone, "A time zone"))),
  strftime: taking(["moment", "text"], (b, [a, format]) => formatted(b, a, patternOf(b, format))),
  strptime: taking(["text", "text"], (b, [text, format]) => parsedByFormat(b, text.value, patternOf(b, format))),
  try_strptime: (b, args) => orNullOnFailure(b, () => applyFunction(b, "strptime", args)),
};
