import { eq, le, times, widened } from "../../../ir/expr/arithmetic.js";
import { and, call, exactRange, float, inRange, int, not, or, select, TRUE, zeroOf } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT128_RANGE, INT64_RANGE, magnitudeOf } from "../../../ir/expr/range.js";
import {
  MAX_DECIMAL_DIGITS,
  NARROW_DECIMAL_DIGITS,
  type ColumnKind,
  type ColumnType,
  type Range,
} from "../../../runtime/contract/column-type.js";
import { checkedSum, exactly, require, within } from "../../frontend/numeric/checks.js";
import { roundedRatio } from "../../frontend/numeric/scaling.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { argumentAs, commonTypeOf } from "./coerce.js";
import { wholeNumber } from "./literals.js";
import { timeArithmetic } from "./moments.js";
import {
  BIGINT,
  boundsOf,
  decimalType,
  DOUBLE,
  familyOf,
  INTEGER,
  intervalType,
  isOfFamily,
  NUMBERS,
  plainType,
  precisionOf,
  scaleOf,
  sqlNameOf,
  WHOLE,
} from "./types.js";
import { strict, typed, type SqlValue } from "./value.js";

export type Operator = "+" | "-" | "*" | "/" | "//" | "%";

export const overflowOf = (type: ColumnType): string => `The result does not fit ${sqlNameOf(type)}`;

/** The product of two integers, after a check that it lies in a range. */
export function checkedProduct(b: Binder, x: Expr, y: Expr, bounds: Range, problem: string): Expr {
  const exact = exactRange("mul", x, y)!;
  if (!fitsIn(exact, INT128_RANGE))
    return within(b, roundedRatio(b, { factors: [x, y], exponent: 0 }, "trunc", problem), bounds, problem);
  if (fitsIn(exact, INT64_RANGE) || x.type === "wide" || y.type === "wide" || magnitudeOf(bounds) > 1n << 62n)
    return within(b, exactly("mul", x, y), bounds, problem);
  // An estimate tells whether the product has wrapped, and unlike 128 bits it has a vector form.
  const estimate = call("fabs", call("fmul", call("toFloat", x), call("toFloat", y)));
  require(b, call("lt", estimate, float(9e18)), problem);
  return within(b, times(x, y), bounds, problem);
}

function exactResult(b: Binder, op: Exclude<Operator, "/">, x: Expr, y: Expr, type: ColumnType): SqlValue {
  const [bounds, problem] = [boundsOf(type), overflowOf(type)];
  if (op === "*") return typed(type, checkedProduct(b, x, y, bounds, problem));
  if (op === "+" || op === "-") {
    const name = op === "+" ? "add" : "sub";
    const isWord = x.type === "int" && y.type === "int" && bounds.min === INT64_RANGE.min;
    return typed(type, isWord ? checkedSum(b, name, x, y, problem) : within(b, exactly(name, x, y), bounds, problem));
  }
  const [n, d] = x.type === y.type ? [x, y] : [widened(x), widened(y)];
  const isDefined = not(call("eq", d, zeroOf(d.type)));
  if (op === "%") return typed(type, call("rem", n, d), isDefined);
  if (n.type === "int") require(b, not(and(eq(n, INT64_RANGE.min), eq(d, -1))), problem);
  return typed(
    type,
    b.within(isDefined, () => within(b, call("div", n, d), bounds, problem)),
    isDefined,
  );
}

/** Integers are computed in 64 bits. The result is a bigint if an operand is. */
export function integerTypeOf(...args: SqlValue[]): ColumnType {
  const has = (kind: ColumnKind): boolean => args.some(({ type }) => type.kind === kind);
  if (!has("u64")) return has("i64") ? BIGINT : WHOLE;
  return args.every(({ value }) => value.range!.min >= 0n) ? plainType("u64") : decimalType(MAX_DECIMAL_DIGITS, 0);
}

function decimalResult(b: Binder, op: "+" | "-" | "*" | "%", x: SqlValue, y: SqlValue): SqlValue {
  const [p, q, s, t] = [precisionOf(x.type), precisionOf(y.type), scaleOf(x.type), scaleOf(y.type)];
  const scale = op === "*" ? s + t : Math.max(s, t);
  if (scale > MAX_DECIMAL_DIGITS)
    b.refuse(`This product has ${scale} digits after the point.`, "Round a factor, or cast it to DOUBLE.");
  const digits = op === "*" ? p + q : Math.max(p - s, q - t) + scale + Number(op !== "%");
  // As in DuckDB, operands of 64 bits give a result of 64 bits.
  const staysNarrow = op !== "%" && Math.max(p, q) <= NARROW_DECIMAL_DIGITS && scale < NARROW_DECIMAL_DIGITS;
  const type = decimalType(staysNarrow ? Math.min(digits, NARROW_DECIMAL_DIGITS) : digits, scale);
  const aligned = (a: SqlValue): Expr => (op === "*" ? a : castTo(b, a, decimalType(MAX_DECIMAL_DIGITS, scale))).value;
  return exactResult(b, op, aligned(x), aligned(y), type);
}

const FLOAT_OPERATIONS = { "+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv", "//": "fdiv", "%": "frem" } as const;

function numberResult(b: Binder, op: Operator, x: SqlValue, y: SqlValue): SqlValue {
  const common = commonTypeOf(b, [x, y]);
  const isWhole = [x, y].every((a) => isOfFamily(a, "integer"));
  if (isWhole && op !== "/") return exactResult(b, op, x.value, y.value, integerTypeOf(x, y));
  if (familyOf(common) === "decimal" && op !== "/" && op !== "//") return decimalResult(b, op, x, y);
  const type = common.kind === "f32" ? common : DOUBLE;
  const [n, d] = [castTo(b, x, type).value, castTo(b, y, type).value];
  const result = call(FLOAT_OPERATIONS[op], n, d);
  return typed(
    type,
    type.kind === "f32" ? call("fround", result) : result,
    op === "//" ? not(call("eq", d, float(0))) : TRUE,
  );
}

export function arithmetic(b: Binder, op: Operator, first: SqlValue, second: SqlValue): SqlValue {
  const typeBeside = (other: SqlValue): ColumnType => {
    if (isOfFamily(other, "timestamp", "time", "date")) return intervalType("us");
    return other.literal || (isOfFamily(other, "interval") && op !== "+" && op !== "-") ? INTEGER : other.type;
  };
  const x = first.literal ? castTo(b, first, typeBeside(second)) : first;
  const y = second.literal ? castTo(b, second, typeBeside(first)) : second;
  return strict(b, [x, y], () => {
    if (isOfFamily(x, ...NUMBERS) && isOfFamily(y, ...NUMBERS)) return numberResult(b, op, x, y);
    const message = `${op} cannot take ${sqlNameOf(x.type)} and ${sqlNameOf(y.type)}.`;
    return timeArithmetic(b, op, x, y) ?? b.refuse(message, "Cast an operand. To join strings, write a || b.");
  });
}

export function negative(b: Binder, given: SqlValue): SqlValue {
  if (isOfFamily(given, "interval")) return arithmetic(b, "*", given, wholeNumber(int(-1)));
  const a = argumentAs(b, given, "number", "The operand of -");
  if (a.value.type === "float") return typed(a.type, call("fneg", a.value), a.valid);
  const staysInType = !isOfFamily(a, "integer") || fitsIn(exactRange("sub", int(0), a.value)!, boundsOf(a.type));
  const type = staysInType ? a.type : integerTypeOf(a, wholeNumber(int(-1)));
  return strict(b, [a], () => exactResult(b, "-", int(0), a.value, type));
}

export function bitwise(
  b: Binder,
  op: "bitAnd" | "bitOr" | "bitXor" | "shl" | "shr",
  given: readonly SqlValue[],
): SqlValue {
  const args = given.map((each) => argumentAs(b, each, "integer", "An operand of a bit operator"));
  const [x, y] = args.map(({ value }) => value) as [Expr, Expr];
  const type = integerTypeOf(...args);
  return strict(b, args, () => {
    const isShort = inRange(y, { min: 0n, max: 63n });
    if (op === "shr") return typed(type, select(isShort, call(op, x, y), int(0)));
    if (op !== "shl") return typed(type, call(op, x, y));
    require(b, and(le(0, x), le(0, y)), "<< cannot take a negative number");
    require(b, or(eq(x, 0), and(isShort, le(x, call("shr", int(INT64_RANGE.max), y)))), overflowOf(type));
    return typed(type, call(op, x, y));
  });
}
