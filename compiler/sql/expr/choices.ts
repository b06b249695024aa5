// CASE and its kin. An arm can fail only for the rows that take it.
import { widened } from "../../../ir/expr/arithmetic.js";
import { and, FALSE, int, not, or, select, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { commonTypeOf, unified } from "./coerce.js";
import { compare } from "./compare.js";
import { isTrue, NULL, typed, type Calendar, type SqlValue } from "./value.js";

const NO_CALENDAR: Calendar = { months: int(0), days: int(0) };

/** Of two values of one type. */
export function chosen(test: Expr, yes: SqlValue, no: SqlValue): SqlValue {
  const pick = (x: Expr, y: Expr): Expr => {
    if (yes.valid === FALSE || no.valid === FALSE) return yes.valid === FALSE ? y : x;
    return x.type === y.type ? select(test, x, y) : select(test, widened(x), widened(y));
  };
  const result = typed(yes.type, pick(yes.value, no.value), select(test, yes.valid, no.valid));
  if (!yes.calendar && !no.calendar) return result;
  const [x, y] = [yes.calendar ?? NO_CALENDAR, no.calendar ?? NO_CALENDAR];
  return { ...result, calendar: { months: pick(x.months, y.months), days: pick(x.days, y.days) } };
}

/** Gives its test and its value. It is bound for the rows that took no earlier arm. */
export type Branch = () => readonly [test: Expr, value: SqlValue];

/** The value of the first arm whose test holds, or else of the last. */
export function firstOf(b: Binder, branches: readonly Branch[]): SqlValue {
  let rest = TRUE;
  const arms = branches.map((branch) => {
    const [test, value] = b.within(rest, branch);
    const arm = { test, value, reached: and(rest, test) };
    rest = and(rest, not(test));
    return arm;
  });
  if (arms.every(({ value }) => value.literal === "null")) return NULL;
  const type = commonTypeOf(
    b,
    arms.map(({ value }) => value),
  );
  const values = arms.map(({ value, reached }) => b.within(reached, () => castTo(b, value, type)));
  return values.reduceRight((later, value, at) => chosen(arms[at]!.test, value, later));
}

export function firstPresent(b: Binder, args: readonly (() => SqlValue)[]): SqlValue {
  return firstOf(
    b,
    args.map((arg): Branch => () => {
      const value = arg();
      return [value.valid, value];
    }),
  );
}

export const coalesced = (b: Binder, values: readonly SqlValue[]): SqlValue =>
  firstPresent(
    b,
    values.map((value) => () => value),
  );

/** Nulls are skipped. */
export function extremeOf(b: Binder, op: "<" | ">", args: readonly SqlValue[]): SqlValue {
  return unified(b, args).reduce((best, next) => {
    const wins = or(not(best.valid), isTrue(compare(b, op, next, best)));
    return { ...chosen(wins, next, best), valid: or(best.valid, next.valid) };
  });
}
