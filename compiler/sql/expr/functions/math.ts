import { lt, minus, oneIf } from "../../../../ir/expr/arithmetic.js";
import { and, call, FALSE, float, int, not, or, select, zeroOf } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import type { OpName } from "../../../../ir/expr/ops/index.js";
import { MAX_DECIMAL_DIGITS } from "../../../../runtime/contract/column-type.js";
import type { Rounding } from "../../../../runtime/contract/library/decimal.js";
import { integerConstant } from "../../../frontend/lambda/value.js";
import { require } from "../../../frontend/numeric/checks.js";
import { roundedFloat, roundedRatio } from "../../../frontend/numeric/scaling.js";
import {
  arithmetic,
  bitwise,
  checkedProduct,
  integerTypeOf,
  negative,
  overflowOf,
  type Operator,
} from "../arithmetic.js";
import type { Binder } from "../binder.js";
import { castTo } from "../cast.js";
import { chosen } from "../choices.js";
import { isInfinite, isNotANumber } from "../compare.js";
import { constantCount, doubleOf } from "../literals.js";
import { boundsOf, decimalType, DOUBLE, isOfFamily, plainType, precisionOf, scaleOf } from "../types.js";
import { booleanOf, typed, type SqlValue } from "../value.js";
import { taking, type FunctionTable, type SqlFunction } from "./function.js";
import { applyFunction } from "./index.js";

/** `isOutside` tells the arguments for which DuckDB raises an error. */
function ofDouble(compute: OpName | ((x: Expr) => Expr), isOutside: (x: Expr) => Expr = () => FALSE): SqlFunction {
  return taking(["double"], (b, [{ value }], name) => {
    require(b, not(isOutside(value)), `${name} is not defined for `, value);
    return doubleOf(typeof compute === "string" ? call(compute, value) : compute(value));
  });
}

const isNotPositive = (x: Expr): Expr => call("le", x, float(0));
const isBeyondOne = (x: Expr): Expr => call("lt", float(1), call("fabs", x));
const isFinite = (x: Expr): Expr => call("lt", call("fabs", x), float(Infinity));

function roundedDouble(x: Expr, places: Expr, rounding: Rounding): Expr {
  if (places === int(0)) return roundedFloat(x, rounding);
  const factor = call("pow", float(10), call("fabs", call("toFloat", places)));
  const finer = call("fdiv", roundedFloat(call("fmul", x, factor), rounding), factor);
  const coarser = call("fmul", roundedFloat(call("fdiv", x, factor), rounding), factor);
  return select(
    lt(places, 0),
    select(isFinite(coarser), coarser, rounding === "trunc" ? x : float(0)),
    select(isFinite(finer), finer, x),
  );
}

function roundedTo(b: Binder, a: SqlValue, given: SqlValue | undefined, rounding: Rounding): SqlValue {
  if (isOfFamily(a, "float")) {
    const result = roundedDouble(a.value, given?.value ?? int(0), rounding);
    return typed(a.type, a.type.kind === "f32" ? call("fround", result) : result);
  }
  const places = given ? Math.max(constantCount(b, given, "The number of digits", -Infinity), -MAX_DECIMAL_DIGITS) : 0;
  const scale = scaleOf(a.type);
  if (places >= scale) return typed(a.type, a.value);
  const type = isOfFamily(a, "integer")
    ? integerTypeOf(a)
    : decimalType(precisionOf(a.type) + Number(scale === 0), Math.max(places, 0));
  const digits = roundedRatio(b, { factors: [a.value], exponent: places - scale }, rounding, overflowOf(type));
  return typed(
    type,
    checkedProduct(b, digits, integerConstant(10n ** BigInt(Math.max(-places, 0))), boundsOf(type), overflowOf(type)),
  );
}

const toWhole = (rounding: Rounding): SqlFunction =>
  taking(["number"], (b, [a]) =>
    roundedTo(b, isOfFamily(a, "integer") ? castTo(b, a, DOUBLE) : a, undefined, rounding),
  );

const operator = (op: Operator): SqlFunction => taking(["any", "any"], (b, [x, y]) => arithmetic(b, op, x, y));

export const MATH_FUNCTIONS: FunctionTable = {
  abs: taking(["number"], (b, [a]) => {
    if (isOfFamily(a, "float")) return typed(a.type, call("fabs", a.value));
    if (a.value.range!.min >= 0n) return typed(a.type, a.value);
    const opposite = negative(b, a);
    return chosen(call("lt", a.value, zeroOf(a.value.type)), opposite, a);
  }),
  sign: taking(["number"], (_, [{ value }]) => {
    const zero = zeroOf(value.type);
    return typed(plainType("i8"), minus(oneIf(call("lt", zero, value)), oneIf(call("lt", value, zero))));
  }),
  round: taking(["number", "integer?"], (b, [a, places]) => roundedTo(b, a, places, "halfExpand")),
  trunc: taking(["number", "integer?"], (b, [a, places]) => roundedTo(b, a, places, "trunc")),
  floor: toWhole("floor"),
  "ceil ceiling": toWhole("ceil"),
  mod: operator("%"),
  xor: taking(["integer", "integer"], (b, args) => bitwise(b, "bitXor", args)),
  "pow power": taking(["double", "double"], (_, [{ value: x }, { value: y }]) => {
    // JavaScript gives NaN for these.
    const isOne = or(call("eq", x, float(1)), and(call("eq", x, float(-1)), isInfinite(y)));
    return doubleOf(select(and(not(isFinite(y)), isOne), float(1), call("pow", x, y)));
  }),
  sqrt: ofDouble("sqrt", (x) => call("lt", x, float(0))),
  cbrt: ofDouble("cbrt"),
  exp: ofDouble("exp"),
  ln: ofDouble("log", isNotPositive),
  log2: ofDouble("log2", isNotPositive),
  log10: ofDouble("log10", isNotPositive),
  log: taking(["double", "double?"], (b, [first, second]) => {
    const logarithm = (a: SqlValue): Expr => applyFunction(b, "log10", [a]).value;
    if (!second) return doubleOf(logarithm(first));
    require(b, not(call("eq", first.value, float(1))), "log is not defined for the base 1");
    return doubleOf(call("fdiv", logarithm(second), logarithm(first)));
  }),
  sin: ofDouble("sin", (x) => isInfinite(x)),
  cos: ofDouble("cos", (x) => isInfinite(x)),
  tan: ofDouble("tan", (x) => isInfinite(x)),
  cot: ofDouble(
    (x) => call("fdiv", float(1), call("tan", x)),
    (x) => or(isInfinite(x), call("eq", x, float(0))),
  ),
  asin: ofDouble("asin", isBeyondOne),
  acos: ofDouble("acos", isBeyondOne),
  atan: ofDouble("atan"),
  atan2: taking(["double", "double"], (_, [y, x]) => doubleOf(call("atan2", y.value, x.value))),
  sinh: ofDouble("sinh"),
  cosh: ofDouble("cosh"),
  tanh: ofDouble("tanh"),
  asinh: ofDouble("asinh"),
  acosh: ofDouble("acosh"),
  atanh: ofDouble("atanh", isBeyondOne),
  degrees: ofDouble((x) => call("fmul", x, float(180 / Math.PI))),
  radians: ofDouble((x) => call("fmul", x, float(Math.PI / 180))),
  pi: taking([], () => doubleOf(float(Math.PI))),
  isnan: taking(["double"], (_, [{ value }]) => booleanOf(isNotANumber(value))),
  isinf: taking(["double"], (_, [{ value }]) => booleanOf(isInfinite(value))),
  isfinite: taking(["double"], (_, [{ value }]) => booleanOf(isFinite(value))),
};
