// Checked integer arithmetic for the helpers, which serves lambdas, their null-on-failure forms and the steps of frames.
import { asInt, widened, exprOf, lt } from "../../../ir/expr/arithmetic.js";
import {
  and,
  assumeRange,
  call,
  exactRange,
  FALSE,
  float,
  inRange,
  int,
  not,
  select,
  string,
} from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT32_RANGE, INT64_RANGE } from "../../../ir/expr/range.js";
import type { Range } from "../../../runtime/contract/column-type.js";
import { notWholeIn } from "../../dsl/helper-arguments.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import { describeAtom, type Atom } from "../lambda/value.js";

/** What becomes of the rows that fail. A `Machine` is one. */
export interface Checks {
  failIf(condition: Expr, name: string, message: readonly Expr[]): void;
}

export function require(checks: Checks, holds: Expr, ...message: (Expr | string)[]): void {
  const parts = message.map((part) => (typeof part === "string" ? string(part) : part));
  checks.failIf(not(holds), "RangeError", parts);
}

/** An `int` or `wide` after a check of its range, as an `int` if that holds it. */
export function within(checks: Checks, value: Expr, range: Range, ...message: (Expr | string)[]): Expr {
  const known = value.range!;
  // A bound beyond an `int` must not be wrapped into one.
  const bounds = {
    min: range.min > known.min ? range.min : known.min,
    max: range.max < known.max ? range.max : known.max,
  };
  const isPossible = bounds.min <= bounds.max;
  require(checks, isPossible ? inRange(value, bounds) : FALSE, ...message);
  if (!isPossible) return fitsIn(range, INT64_RANGE) ? int(range.min) : value;
  return assumeRange(fitsIn(bounds, INT64_RANGE) ? asInt(value) : value, bounds);
}

/** A double as an integer, after a check that it is one in a range of at most 64 bits. */
export function wholeFloat(checks: Checks, x: Expr, range: Range, ...message: (Expr | string)[]): Expr {
  const [min, max] = [Number(range.min), Number(range.max)];
  const isInside = and(
    call(BigInt(min) < range.min ? "lt" : "le", float(min), x),
    call(BigInt(max) > range.max ? "lt" : "le", x, float(max)),
  );
  require(checks, and(isInside, call("eq", call("trunc", x), x)), ...message);
  if (fitsIn(range, INT64_RANGE)) return assumeRange(call(fitsIn(range, INT32_RANGE) ? "toInt32" : "toInt", x), range);
  const wrapped = select(call("lt", x, float(2 ** 63)), x, call("fsub", x, float(2 ** 64)));
  return call("widenUnsigned", call("toInt", wrapped));
}

export function unexpected(wanted: string, atom: Atom): ArgumentError {
  return new ArgumentError(`Expected ${wanted}, but can get ${describeAtom(atom)} here`, "Convert it first.");
}

/** A number or bigint as an `int`. */
export function wholeOf(checks: Checks, label: string, atom: Atom, range: Range): Expr {
  if (atom.kind !== "number" && atom.kind !== "bigint") throw unexpected("a whole number", atom);
  const value = (atom.kind === "number" && atom.whole) || atom.expr;
  return (value.type === "float" ? wholeFloat : within)(checks, value, range, `${label} `, value, notWholeIn(range));
}

/** The result as an `int` if that is sure to hold it, and else as a `wide`. */
export function exactly(op: "add" | "sub" | "mul", a: Expr, b: Expr): Expr {
  return fitsIn(exactRange(op, a, b)!, INT64_RANGE) ? call(op, asInt(a), asInt(b)) : call(op, widened(a), widened(b));
}

/** The sum or difference of two `int`s, with a check for overflow that has a vector form. */
export function checkedSum(checks: Checks, op: "add" | "sub", a: Expr, given: Expr | bigint, problem: string): Expr {
  const b = exprOf(given);
  const result = call(op, a, b);
  if (fitsIn(exactRange(op, a, b)!, INT64_RANGE)) return result;
  const signs = call("bitAnd", call("bitXor", a, result), call("bitXor", b, op === "add" ? result : a));
  require(checks, not(lt(signs, 0)), problem);
  return result;
}
