import { assumeRange, call, inRange, int, not, select, string, TRUE } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { INT32_RANGE } from "../../../../ir/expr/range.js";
import { day, dayOfMonth, DAYS_PER_ERA, month, NOT_A_DAY, year } from "../../../dsl/dates.js";
import { messagePartsOf } from "../convert.js";
import type { Machine } from "../machine.js";
import {
  isPoisoned,
  knownPrimitive,
  NEVER,
  numberAtom,
  numberValue,
  only,
  POISON,
  UNDEFINED,
  type NumberAtom,
} from "../value.js";
import type { Builtin, BuiltinEntry } from "./builtin.js";

/** From 0000-03-01 to 1970-01-01. In years that start in March, the leap day comes last. */
const DAYS_BEFORE_EPOCH = 719_468;

/** A number as a 32-bit count of days, after a check that it is one. */
export function daysOf(m: Machine, { expr, whole }: NumberAtom): Expr {
  const days = whole ?? call("toInt32", expr);
  const isValid = whole ? inRange(whole, INT32_RANGE) : call("eq", call("toFloat", days), expr);
  m.failIf(not(isValid), "RangeError", [expr, string(NOT_A_DAY)]);
  return assumeRange(days, INT32_RANGE);
}

const plus = (a: Expr, b: Expr | number): Expr => call("add", a, typeof b === "number" ? int(b) : b);
const minus = (a: Expr, b: Expr): Expr => call("sub", a, b);
const times = (a: Expr, factor: number): Expr => call("mul", a, int(factor));
const over = (a: Expr, divisor: number): Expr => call("div", a, int(divisor));
const between = (a: Expr, min: number, max: number): Expr => assumeRange(a, { min: BigInt(min), max: BigInt(max) });

/** Every intermediate value fits 32 bits, so the divisions have a vector form. */
function calendarOf(days: Expr): Record<"year" | "month" | "dayOfMonth", Expr> {
  const shifted = plus(call("rem", days, int(DAYS_PER_ERA)), DAYS_BEFORE_EPOCH);
  // Counting quarter days makes every century, and every year within one, equally long.
  const quarters = plus(times(shifted, 4), 3);
  const century = over(quarters, DAYS_PER_ERA);
  const inCentury = call("bitOr", call("rem", quarters, int(DAYS_PER_ERA)), int(3));
  const dayOfYear = over(call("rem", inCentury, int(1461)), 4);
  // From March on, every five months have 153 days.
  const fifths = plus(times(dayOfYear, 5), 2);
  const sinceMarch = over(fifths, 153);
  const isNextYear = call("le", int(10), sinceMarch);
  const eras = times(over(days, DAYS_PER_ERA), 400);
  const marchYear = plus(plus(eras, times(century, 100)), over(inCentury, 1461));
  return {
    year: plus(marchYear, select(isNextYear, int(1), int(0))),
    month: between(select(isNextYear, minus(sinceMarch, int(9)), plus(sinceMarch, 3)), 1, 12),
    dayOfMonth: plus(over(call("rem", fifths, int(153)), 5), 1),
  };
}

function field(name: "year" | "month" | "dayOfMonth"): Builtin {
  return (m, [date = UNDEFINED]) =>
    m.split(date, (atom) => {
      if (atom.kind === "number") return numberValue(calendarOf(daysOf(m, atom))[name]);
      m.failIf(TRUE, "RangeError", [...messagePartsOf(m, only(atom)), string(NOT_A_DAY)]);
      return NEVER;
    });
}

const constantDay: Builtin = (m, [text = UNDEFINED]) => {
  if (isPoisoned(text)) return POISON;
  const known = knownPrimitive(text);
  if (!known) {
    const suggestion = "Declare the column or parameter as t.date.";
    return m.refuse("unsupportedValue", "The text given to day must be known at build time.", suggestion);
  }
  try {
    return only({ ...numberAtom(int(day(known.value as string))), isDay: true });
  } catch (error) {
    return m.refuse("invalidArgument", `${(error as Error).message}.`, 'Write a real date, as in day("2025-01-31").');
  }
};

export const DATE_BUILTINS: BuiltinEntry[] = [
  [day, constantDay],
  [year, field("year")],
  [month, field("month")],
  [dayOfMonth, field("dayOfMonth")],
];
