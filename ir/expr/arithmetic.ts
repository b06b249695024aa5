// Short names for arithmetic on `int` expressions.
import { assumeRange, call, int, select } from "./build.js";
import type { Expr } from "./node.js";
import { argsOf } from "./simplify.js";

export type Term = Expr | number | bigint;

export const exprOf = (term: Term): Expr => (typeof term === "object" ? term : int(term));

export const plus = (...terms: Term[]): Expr => terms.map(exprOf).reduce((a, b) => call("add", a, b));
export const minus = (a: Term, b: Term): Expr => (exprOf(b) === int(0) ? exprOf(a) : call("sub", exprOf(a), exprOf(b)));
export const times = (a: Term, b: Term): Expr => call("mul", exprOf(a), exprOf(b));
/** Rounds toward zero. */
export const over = (a: Term, b: Term): Expr => (exprOf(b) === int(1) ? exprOf(a) : call("div", exprOf(a), exprOf(b)));
export const eq = (a: Term, b: Term): Expr => call("eq", exprOf(a), exprOf(b));
export const lt = (a: Term, b: Term): Expr => call("lt", exprOf(a), exprOf(b));
export const le = (a: Term, b: Term): Expr => call("le", exprOf(a), exprOf(b));
export const oneIf = (test: Expr): Expr => select(test, int(1), int(0));
export const least = (a: Term, b: Term): Expr => select(lt(a, b), exprOf(a), exprOf(b));
export const greatest = (a: Term, b: Term): Expr => select(lt(a, b), exprOf(b), exprOf(a));

export const between = (a: Expr, min: number | bigint, max: number | bigint): Expr =>
  assumeRange(a, { min: BigInt(min), max: BigInt(max) });

export function floorDiv(a: Expr, by: number | bigint): Expr {
  const divisor = BigInt(by);
  if (divisor === 1n) return a;
  const [dividend, earlier] = argsOf(a, "floorDiv") ?? [];
  if (earlier && earlier.range!.min * divisor < 1n << 62n) return floorDiv(dividend!, earlier.range!.min * divisor);
  if ((divisor & (divisor - 1n)) === 0n) return call("shr", a, int(divisor.toString(2).length - 1));
  return call("floorDiv", a, int(divisor));
}

export function floorMod(a: Expr, by: number | bigint): Expr {
  if (a.range!.min >= 0n && a.range!.max < BigInt(by)) return a;
  return between(minus(a, times(floorDiv(a, by), by)), 0, BigInt(by) - 1n);
}

export const widened = (a: Expr): Expr => (a.type === "wide" ? a : call("widen", a));
/** Its low 64 bits. */
export const asInt = (a: Expr): Expr => (a.type === "wide" ? call("narrow", a) : a);
