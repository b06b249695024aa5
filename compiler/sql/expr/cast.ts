// Conversions between types.
import { eq, oneIf, widened } from "../../../ir/expr/arithmetic.js";
import { bool, call, FALSE, float, int, not, or, select, string, TRUE, zeroOf } from "../../../ir/expr/build.js";
import { nearestFloat } from "../../../ir/expr/decimals.js";
import { valueTypeOf, type Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT128_RANGE, INT64_RANGE, magnitudeOf, spanOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE, decimalOf, isSameType } from "../../../ir/expr/types.js";
import type { ColumnType } from "../../../runtime/contract/column-type.js";
import { matchNumeral, scaledNumeral } from "../../dsl/rounding.js";
import { integerConstant, literalOf } from "../../frontend/lambda/value.js";
import { isAmong } from "../../frontend/lookup/membership.js";
import { require, wholeFloat, within } from "../../frontend/numeric/checks.js";
import { roundedFloat, roundedRatio, roundingCode } from "../../frontend/numeric/scaling.js";
import type { Binder } from "./binder.js";
import { isInfinite } from "./compare.js";
import { castToInterval } from "./intervals.js";
import { castToMoment } from "./moments.js";
import { castNested } from "./nested.js";
import { printed } from "./print.js";
import { lowerCase, trimmed } from "./text.js";
import { boundsOf, familyOf, isOfFamily, NUMBERS, scaleOf, sqlNameOf } from "./types.js";
import { booleanOf, onlyWhere, strict, typed, type SqlValue } from "./value.js";

/** The value for a message. */
function shown(a: SqlValue): (Expr | string)[] {
  if (isOfFamily(a, "text")) return ["'", a.value, "'"];
  if (isOfFamily(a, "decimal")) return [call("printScaled", widened(a.value), int(scaleOf(a.type)))];
  return [isOfFamily(a, "integer", "float") ? a.value : `This ${sqlNameOf(a.type)}`];
}

function toExact(b: Binder, a: SqlValue, type: ColumnType, problem: (Expr | string)[]): Expr {
  const [scale, bounds, { value }] = [scaleOf(type), boundsOf(type), a];
  const fitted = (digits: Expr): Expr => within(b, digits, bounds, ...problem);
  const halfAway = roundingCode("halfExpand");
  if (value.type === "string") {
    if (value.kind !== "constant") return fitted(call("parseScaled", value, int(scale), halfAway));
    const digits = scaledNumeral(value.value as string, scale, "halfExpand");
    return fitted(
      integerConstant(digits !== undefined && fitsIn(spanOf(digits), DECIMAL_RANGE) ? digits : INT128_RANGE.min),
    );
  }
  if (value.type !== "float") {
    const digits = value.type === "bool" ? oneIf(value) : value;
    const exponent = scale - scaleOf(a.type);
    return fitted(exponent === 0 ? digits : roundedRatio(b, { factors: [digits], exponent }, "halfExpand", ...problem));
  }
  if (!decimalOf(type)) return wholeFloat(b, roundedFloat(value, "halfEven"), bounds, ...problem);
  const whole = roundedFloat(call("fmul", value, float(Number(`1e${scale}`))), "halfExpand");
  if (fitsIn(bounds, INT64_RANGE)) return wholeFloat(b, whole, bounds, ...problem);
  return fitted(call("scaleDouble", call("floatBits", whole), int(0), halfAway));
}

function isOneOf(text: Expr, ...words: string[]): Expr {
  return isAmong([{ expr: lowerCase(text), values: words }]);
}

function parsedDouble(b: Binder, text: Expr, problem: (Expr | string)[]): Expr {
  const word = trimmed(text, string(" \t\n\r\v\f"), "both");
  const [isNaN, isLeast] = [isOneOf(word, "nan", "+nan", "-nan"), isOneOf(word, "-inf", "-infinity")];
  const isWord = or(isNaN, isLeast, isOneOf(word, "inf", "+inf", "infinity", "+infinity"));
  const named = select(isNaN, float(NaN), select(isLeast, float(-Infinity), float(Infinity)));
  const bits = call("parseNumeral", text);
  const known = text.kind === "constant" ? (text.value as string) : undefined;
  const isNumeral = known === undefined ? not(eq(bits, -1)) : bool(!!matchNumeral(known));
  require(b, or(isNumeral, isWord), ...problem);
  return select(isNumeral, known === undefined ? call("floatFromBits", bits) : float(Number(known)), named);
}

function toFloat(b: Binder, a: SqlValue, type: ColumnType, problem: (Expr | string)[]): Expr {
  const { value } = a;
  const exact = (digits: Expr): Expr =>
    digits.kind === "constant"
      ? float(Number(`${digits.value}e-${scaleOf(a.type)}`))
      : nearestFloat(digits, scaleOf(a.type), String(magnitudeOf(digits.range!)).length);
  const isExact = value.type !== "float" && value.type !== "string";
  const double = isExact
    ? exact(value.type === "bool" ? oneIf(value) : value)
    : value.type === "float"
      ? value
      : parsedDouble(b, value, problem);
  if (type.kind === "f64") return double;
  const single = call("fround", double);
  if (!isExact) require(b, or(not(isInfinite(single)), isInfinite(double)), ...problem);
  return single;
}

function toBoolean(b: Binder, { value }: SqlValue, problem: (Expr | string)[]): Expr {
  if (value.type !== "string") return not(call("eq", value, zeroOf(value.type)));
  const isYes = isOneOf(value, "true", "t", "yes", "y", "1");
  require(b, or(isYes, isOneOf(value, "false", "f", "no", "n", "0")), ...problem);
  return isYes;
}

function converted(b: Binder, a: SqlValue, type: ColumnType): SqlValue | undefined {
  const [from, to] = [familyOf(a.type), familyOf(type)];
  const problem = [...shown(a), ` cannot be cast to ${sqlNameOf(type)}`];
  if (to === "text") return printed(b, a);
  if (to === "list" || to === "struct") return from === to ? castNested(b, a, type) : undefined;
  if (to === "binary") return from === "text" ? typed(type, a.value) : undefined;
  if (to === "interval") return castToInterval(b, a, type);
  if (to === "date" || to === "timestamp" || to === "time") return castToMoment(b, a, type, problem);
  if (!isOfFamily(a, "boolean", "text", ...NUMBERS)) return undefined;
  if (to === "boolean") return booleanOf(toBoolean(b, a, problem));
  return typed(type, (to === "float" ? toFloat : toExact)(b, a, type, problem));
}

/** It fails for the rows whose value the type cannot hold. For quoted text, the build fails. */
export function castTo(b: Binder, a: SqlValue, type: ColumnType): SqlValue {
  if (a.literal === "null") return typed(type, decimalOf(type) ? int(0) : zeroOf(valueTypeOf(type)), FALSE);
  if (isSameType(a.type, type)) return a.literal ? { ...a, literal: undefined } : a;
  const convert = (): SqlValue =>
    converted(b, a, type) ??
    b.refuse(`${sqlNameOf(a.type)} cannot be cast to ${sqlNameOf(type)}.`, "See the casts in docs/sql-functions.md.");
  if (!a.literal) return strict(b, [a], convert);
  if (b.attempt(convert).failures.includes(TRUE))
    b.refuse(`'${literalOf(a.value)}' cannot be cast to ${sqlNameOf(type)}.`, "Check its form and its size.");
  return convert();
}

/** Null where `compute` would fail. */
export function orNullOnFailure(b: Binder, compute: () => SqlValue): SqlValue {
  const { result, failures } = b.attempt(compute);
  return onlyWhere(result, not(or(...failures)));
}
