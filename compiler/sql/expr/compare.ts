// SQL's order: NaN equals itself and is the greatest number, and strings go by code point.
import { eq, floorDiv, floorMod, oneIf, plus } from "../../../ir/expr/arithmetic.js";
import { and, call, FALSE, float, int, not, or, select, TRUE } from "../../../ir/expr/build.js";
import { isInvariant } from "../../../ir/expr/cost.js";
import type { Expr } from "../../../ir/expr/node.js";
import { equalityKeyOf, orderKeyOf } from "../../../ir/expr/packed.js";
import { argsOf } from "../../../ir/expr/simplify.js";
import { ordersAsBytes } from "../../../ir/pipeline/bounds/may-match.js";
import { ALL_CLOCKS, clockOf } from "../../dsl/time/clock.js";
import { compareNumeric } from "../../frontend/lambda/compare.js";
import { scaledForOrder } from "../../frontend/numeric/scaling.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { commonTypeOf, finerUnit } from "./coerce.js";
import { nominalLengthOf } from "./intervals.js";
import { countsAlike } from "./moments.js";
import { familyOf, isOfFamily, scaleOf, timestampType, timeUnitOf, zoneOf } from "./types.js";
import { booleanOf, isFalse, isTrue, negated, strict, threeValued, type SqlValue } from "./value.js";

export type Comparison = "=" | "<>" | "<" | "<=" | ">" | ">=";
type Order = "eq" | "lt" | "le";

export const isNotANumber = (x: Expr): Expr => (argsOf(x, "toFloat") ? FALSE : not(call("eq", x, x)));
export const isInfinite = (x: Expr): Expr => call("eq", call("fabs", x), float(Infinity));

function compareFloats(op: Order, x: Expr, y: Expr): Expr {
  const [xIsNaN, yIsNaN] = [isNotANumber(x), isNotANumber(y)];
  if (op === "eq") {
    if (xIsNaN === FALSE || yIsNaN === FALSE || isInvariant(x) || isInvariant(y))
      return or(call(op, x, y), and(xIsNaN, yIsNaN));
    // One equality can become the key of a join. Adding 0 turns -0 into 0.
    const bitsOf = (z: Expr): Expr => select(isNotANumber(z), int(-1), call("floatBits", call("fadd", z, float(0))));
    return eq(bitsOf(x), bitsOf(y));
  }
  if (op === "le") return xIsNaN === FALSE && yIsNaN !== FALSE ? not(call("lt", y, x)) : or(call(op, x, y), yIsNaN);
  return yIsNaN === FALSE ? call(op, x, y) : and(not(xIsNaN), not(call("le", y, x)));
}

function compareTexts(op: Order, x: Expr, y: Expr): Expr {
  if (op === "eq") return call(op, x, y);
  // The order of UTF-16 units is the one that prunes files.
  const fixed = [x, y].find(isInvariant);
  return select(fixed ? ordersAsBytes(fixed) : FALSE, call(op, x, y), call(op, call("compareBytes", x, y), int(0)));
}

/** Compares integers that count units of different sizes. A column is left bare if the other side is fixed. */
function compareCounts(op: Order, x: Expr, xUnit: bigint, y: Expr, yUnit: bigint): Expr {
  if (xUnit === yUnit) return compareNumeric(op, x, y);
  const isFirstCoarse = xUnit > yUnit;
  const [coarse, fine, factor] = isFirstCoarse ? [x, y, xUnit / yUnit] : [y, x, yUnit / xUnit];
  const inOrder = (a: Expr, c: Expr): Expr => (isFirstCoarse ? compareNumeric(op, a, c) : compareNumeric(op, c, a));
  if (!isInvariant(fine) || fine.type !== "int" || factor >= 1n << 62n)
    return inOrder(scaledForOrder(coarse, factor), fine);
  const [floor, isExact] = [floorDiv(fine, factor), eq(floorMod(fine, factor), 0)];
  if (op === "eq") return and(isExact, inOrder(coarse, floor));
  return inOrder(coarse, isFirstCoarse === (op === "lt") ? plus(floor, oneIf(not(isExact))) : floor);
}

function ordered(b: Binder, op: Order, first: SqlValue, second: SqlValue): Expr {
  const common = commonTypeOf(b, [first, second]);
  const family = familyOf(common);
  // Quoted text keeps its fraction of a second, whatever the unit of the other side.
  const type = family === "timestamp" ? timestampType(finerUnit(timeUnitOf(common), "us"), zoneOf(common)) : common;
  const isCount = ["integer", "decimal", "interval", "timestamp"].includes(family);
  const staysAsItIs = (a: SqlValue): boolean =>
    isCount && !a.literal && !isOfFamily(a, "boolean") && countsAlike(a.type, type);
  const [x, y] = [first, second].map((a) => (staysAsItIs(a) ? a : castTo(b, a, type))) as [SqlValue, SqlValue];
  if (family === "integer" || family === "decimal")
    return compareCounts(op, x.value, 10n ** BigInt(scaleOf(y.type)), y.value, 10n ** BigInt(scaleOf(x.type)));
  const tick = (a: SqlValue): bigint => clockOf(a.type, ALL_CLOCKS).tick;
  if (isCount) return compareCounts(op, nominalLengthOf(x), tick(x), nominalLengthOf(y), tick(y));
  if (family === "float") return compareFloats(op, x.value, y.value);
  if (family === "text") return compareTexts(op, x.value, y.value);
  if (family === "boolean") return op === "eq" ? call(op, x.value, y.value) : call(op, oneIf(x.value), oneIf(y.value));
  if (x.value.type === "int") return call(op, x.value, y.value);
  if (op === "eq") return call(op, equalityKeyOf(type, x.value), equalityKeyOf(type, y.value));
  return call(op, call("compareBytes", orderKeyOf(type, x.value), orderKeyOf(type, y.value)), int(0));
}

export function compare(b: Binder, op: Comparison, x: SqlValue, y: SqlValue): SqlValue {
  if (op === "<>") return negated(compare(b, "=", x, y));
  if (op === ">" || op === ">=") return compare(b, op === ">" ? "<" : "<=", y, x);
  return strict(b, [x, y], () => booleanOf(ordered(b, op === "=" ? "eq" : op === "<" ? "lt" : "le", x, y)));
}

/** IS NOT DISTINCT FROM. */
export function isSame(b: Binder, x: SqlValue, y: SqlValue): Expr {
  return or(isTrue(compare(b, "=", x, y)), and(not(x.valid), not(y.valid)));
}

export function both(x: SqlValue, y: SqlValue): SqlValue {
  const [truth, falsity] = [and(isTrue(x), isTrue(y)), or(isFalse(x), isFalse(y))];
  return threeValued(truth, falsity, x.valid === TRUE && y.valid === TRUE ? TRUE : or(truth, falsity));
}

/** Written as an `or`, which is what the optimizer takes apart. */
export function either(x: SqlValue, y: SqlValue): SqlValue {
  const [truth, falsity] = [or(isTrue(x), isTrue(y)), and(isFalse(x), isFalse(y))];
  return threeValued(truth, falsity, x.valid === TRUE && y.valid === TRUE ? TRUE : or(truth, falsity));
}

export function isBetween(b: Binder, x: SqlValue, low: SqlValue, high: SqlValue): SqlValue {
  const [above, below] = [compare(b, "<=", low, x), compare(b, "<=", x, high)];
  // NaN fails the upper bound, so the lower can be the plain test that prunes files.
  const [value, least] = argsOf(argsOf(above.value, "not")?.[0] ?? TRUE, "lt") ?? [];
  const isPlain = value?.type === "float" && below.valid === x.valid && argsOf(below.value, "le")?.[0] === value;
  return both(isPlain ? booleanOf(call("le", least!, value), above.valid) : above, below);
}
