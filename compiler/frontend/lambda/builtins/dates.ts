import { assumeRange, call, inRange, int, not, string, TRUE } from "../../../../ir/expr/build.js";
import { calendarOf } from "../../../../ir/expr/calendar.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { INT32_RANGE } from "../../../../ir/expr/range.js";
import { day, dayOfMonth, month, NOT_A_DAY, year } from "../../../dsl/dates.js";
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
import { dateField } from "./time.js";

/** A number as a 32-bit count of days, after a check that it is one. */
export function daysOf(m: Machine, { expr, whole }: NumberAtom): Expr {
  const days = whole ?? call("toInt32", expr);
  const isValid = whole ? inRange(whole, INT32_RANGE) : call("eq", call("toFloat", days), expr);
  m.failIf(not(isValid), "RangeError", [expr, string(NOT_A_DAY)]);
  return assumeRange(days, INT32_RANGE);
}

function field(name: "year" | "month" | "dayOfMonth"): Builtin {
  return (m, [date = UNDEFINED, ...rest]) =>
    m.split(date, (atom) => {
      if (atom.kind === "number") return numberValue(calendarOf(daysOf(m, atom))[name]);
      if (atom.kind === "bigint") return dateField(name)(m, [only(atom), ...rest], UNDEFINED)!;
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
