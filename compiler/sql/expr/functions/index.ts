import { not, TRUE } from "../../../../ir/expr/build.js";
import type { Binder } from "../binder.js";
import { extremeOf, firstOf, firstPresent } from "../choices.js";
import { compare } from "../compare.js";
import type { SqlNode } from "../scope.js";
import { isTrue, onlyWhere, type SqlValue } from "../value.js";
import { DATE_FUNCTIONS } from "./dates.js";
import { byName, requireCount, variadic, type FunctionTable } from "./function.js";
import { LIST_FUNCTIONS } from "./lists.js";
import { MATH_FUNCTIONS } from "./math.js";
import { REGEXP_FUNCTIONS } from "./regexps.js";
import { STRING_FUNCTIONS } from "./strings.js";

const CHOICE_FUNCTIONS: FunctionTable = {
  greatest: variadic(1, (b, args) => extremeOf(b, ">", args)),
  least: variadic(1, (b, args) => extremeOf(b, "<", args)),
  nullif(b, args, name) {
    requireCount(b, name, args.length, 2);
    return onlyWhere(args[0]!, not(isTrue(compare(b, "=", args[0]!, args[1]!))));
  },
};

const FUNCTIONS = byName(
  CHOICE_FUNCTIONS,
  MATH_FUNCTIONS,
  STRING_FUNCTIONS,
  REGEXP_FUNCTIONS,
  DATE_FUNCTIONS,
  LIST_FUNCTIONS,
);

const IMPURE = /^(now|today|random|uuid|gen_random_uuid|current_\w+|localtime(stamp)?)$/;

export function applyFunction(b: Binder, name: string, args: readonly SqlValue[]): SqlValue {
  const compute = FUNCTIONS.get(name);
  if (compute) return compute(b, args, name);
  if (IMPURE.test(name)) b.refuse(`${name} differs from run to run.`, "Pass the value as a parameter.", "impure");
  const suggestion = "See docs/sql-functions.md. To call a TypeScript function, interpolate it: ${f}(x).";
  return b.refuse(`There is no SQL function ${name}.`, suggestion, "unsupportedFunction");
}

/** The functions that evaluate an argument only for the rows that need it. */
export function bindLazily(b: Binder, name: string, args: readonly SqlNode[]): SqlValue | undefined {
  if (name === "coalesce" || name === "ifnull") {
    requireCount(b, name, args.length, name === "ifnull" ? 2 : 1, name === "ifnull" ? 2 : Infinity);
    return firstPresent(
      b,
      args.map((arg) => () => b.bind(arg)),
    );
  }
  if (name !== "if") return undefined;
  requireCount(b, name, args.length, 3);
  const test = b.condition(args[0]!);
  return firstOf(b, [() => [test, b.within(test, () => b.bind(args[1]!))], () => [TRUE, b.bind(args[2]!)]]);
}
