// Exact multiplication and division of integers, with rounding.
import { asInt, widened, eq, floorDiv, lt, minus, over, plus, times } from "../../../ir/expr/arithmetic.js";
import { and, assumeRange, call, constant, FALSE, float, int, not, or, select, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT128_RANGE, INT64_RANGE, magnitudeOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE } from "../../../ir/expr/types.js";
import { MAX_DECIMAL_DIGITS } from "../../../runtime/contract/column-type.js";
import { ROUNDINGS, type Rounding } from "../../../runtime/contract/library/decimal.js";
import { integerConstant } from "../lambda/value.js";
import { exactly, require, type Checks } from "./checks.js";

/** What is known of a result that was cut toward zero. */
interface Cut {
  readonly isNegative: Expr;
  readonly isInexact: Expr;
  readonly isHalf: Expr;
  readonly isAboveHalf: Expr;
  readonly isOdd: Expr;
}

function roundsAway(rounding: Rounding, { isNegative, isInexact, isHalf, isAboveHalf, isOdd }: Cut): Expr {
  const ways = { exact: FALSE, trunc: FALSE, expand: TRUE, floor: isNegative, ceil: not(isNegative), even: isOdd };
  const way = ways[rounding.replace("half", "").toLowerCase() as keyof typeof ways];
  return rounding.startsWith("half") ? or(isAboveHalf, and(isHalf, way)) : and(isInexact, way);
}

/** `"exact"` leaves it as it is. */
export function roundedFloat(x: Expr, rounding: Rounding): Expr {
  if (rounding === "exact") return x;
  if (rounding === "trunc" || rounding === "floor" || rounding === "ceil") return call(rounding, x);
  const whole = call("trunc", x);
  const [rest, halved] = [call("fabs", call("fsub", x, whole)), call("fmul", whole, float(0.5))];
  const isAway = roundsAway(rounding, {
    isNegative: call("lt", x, float(0)),
    isInexact: call("lt", float(0), rest),
    isHalf: call("eq", rest, float(0.5)),
    isAboveHalf: call("lt", float(0.5), rest),
    isOdd: not(call("eq", call("trunc", halved), halved)),
  });
  return select(isAway, call("fadd", whole, call("copySign", float(1), x)), whole);
}

export const roundingCode = (rounding: Rounding): Expr => int(ROUNDINGS.indexOf(rounding));

const sizeOf = (x: Expr): Expr => select(lt(x, 0), minus(0, x), x);

/** `factors[0] * factors[1] * 10^exponent / divisor`. None has more than 38 digits, and the divisor is not 0. */
export interface Ratio {
  readonly factors: readonly [Expr, Expr?];
  readonly divisor?: Expr;
  readonly exponent: number;
}

/** Up to this size, twice a remainder fits an `int`. */
const SMALL = 1n << 62n;

/** A result of more than 38 digits may fail with `problem`, or be left for the caller to check. */
export function roundedRatio(checks: Checks, ratio: Ratio, rounding: Rounding, ...problem: (Expr | string)[]): Expr {
  const { factors, divisor = int(1), exponent } = ratio;
  const [a, b = int(1)] = factors;
  const [up, down] = [10n ** BigInt(Math.max(exponent, 0)), 10n ** BigInt(Math.max(-exponent, 0))];
  const [above, below] = [magnitudeOf(a.range!) * magnitudeOf(b.range!) * up, magnitudeOf(divisor.range!) * down];
  const product = (): Expr => exactly("mul", exactly("mul", a, b), integerConstant(up));
  if (divisor === int(1) && down === 1n && above <= INT128_RANGE.max) return product();

  const most = (above + down - 1n) / down;
  const bounds = most < DECIMAL_RANGE.max ? { min: -most, max: most } : DECIMAL_RANGE;
  if (above < SMALL && below < SMALL) {
    const [n, d] = [asInt(product()), times(asInt(divisor), down)];
    // A constant divisor has a vector form.
    const size = d.kind === "constant" && d.range!.min > 0n ? floorDiv(sizeOf(n), d.range!.min) : undefined;
    const whole = size ? select(lt(n, 0), minus(0, size), size) : over(n, d);
    const twice = times(sizeOf(minus(n, times(whole, d))), 2);
    const [isNegative, isInexact] = [lt(call("bitXor", n, d), 0), not(eq(twice, 0))];
    if (rounding === "exact") require(checks, not(isInexact), ...problem);
    const isOdd = eq(call("bitAnd", whole, int(1)), 1);
    const cut = { isNegative, isInexact, isOdd, isHalf: eq(twice, sizeOf(d)), isAboveHalf: lt(sizeOf(d), twice) };
    return assumeRange(
      plus(whole, select(roundsAway(rounding, cut), select(isNegative, int(-1), int(1)), int(0))),
      bounds,
    );
  }
  const result = call("scaleRatio", widened(a), widened(b), widened(divisor), int(exponent), roundingCode(rounding));
  if (rounding === "exact" || bounds === DECIMAL_RANGE)
    require(checks, not(call("eq", result, constant("wide", INT128_RANGE.min))), ...problem);
  return assumeRange(fitsIn(bounds, INT64_RANGE) ? asInt(result) : result, bounds);
}

/** Times a factor. What would have more than 38 digits becomes 10^38, which orders the same. */
export function scaledForOrder(digits: Expr, factor: bigint): Expr {
  const limit = 10n ** BigInt(MAX_DECIMAL_DIGITS) / factor;
  if (factor === 1n || magnitudeOf(digits.range!) <= limit) return exactly("mul", digits, integerConstant(factor));
  const [x, low, high] = [digits, integerConstant(-limit), integerConstant(limit)].map(widened) as [Expr, Expr, Expr];
  const held = select(call("lt", x, low), low, select(call("lt", high, x), high, x));
  return call("mul", held, widened(integerConstant(factor)));
}
