import {
  and,
  assumeRange,
  call,
  constant,
  exactRange,
  FALSE,
  float,
  inRange,
  int,
  not,
  or,
  select,
  string,
} from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE, magnitudeOf } from "../../../ir/expr/range.js";
import { DECIMAL_RANGE } from "../../../ir/expr/types.js";
import type { Range } from "../../../runtime/contract/column-type.js";
import { compareNumeric } from "./compare.js";
import { fail, fold } from "./host.js";
import type { Machine } from "./machine.js";
import type { ArithmeticOperator } from "./numbers.js";
import { unitOfResult } from "./units.js";
import { bigintAtom, integerConstant, literalOf, only, widened, type BigintAtom, type Value } from "./value.js";

export const BIGINT_OVERFLOW = "The result of this bigint operation does not fit in 64 bits";

/** Constants may go one past what rows can hold, so that `(1n << 64n) - 1n` can be written. */
export const HOLDABLE_RANGE: Range = { min: -(1n << 64n), max: 1n << 64n };

/** What arithmetic may give when an operand is unsigned. */
export const MIXED_RANGE: Range = { min: INT64_RANGE.min, max: (1n << 64n) - 1n };

type Operator = (m: Machine, a: BigintAtom, b: BigintAtom) => BigintAtom;
type IntegerOp = "add" | "sub" | "mul" | "div" | "rem" | "bitAnd" | "bitOr" | "bitXor" | "shl" | "shr";

export function isHoldable(value: bigint): boolean {
  return fitsIn({ min: value, max: value }, HOLDABLE_RANGE);
}

export function constantBigint(value: bigint): Value {
  return only(bigintAtom(integerConstant(value), value > INT64_RANGE.max));
}

export function failOnOverflow(m: Machine, overflows: Expr): void {
  m.failIf(overflows, "RangeError", [string(BIGINT_OVERFLOW)]);
}

/** Only what comes from a decimal of more than 18 digits is, and arithmetic on it may reach 38. */
export const isLong = ({ range }: Expr): boolean => !fitsIn(range!, HOLDABLE_RANGE);

const isNegative = (x: Expr): Expr => compareNumeric("lt", x, int(0));
const isEqual = (x: Expr, value: bigint): Expr => compareNumeric("eq", x, int(value));

/** Tests for overflow that stay in 64 bits, and so have a vector form. */
const OVERFLOW_TESTS: Partial<Record<IntegerOp, (a: Expr, b: Expr, result: Expr) => Expr>> = {
  add: (a, b, sum) => isNegative(call("bitAnd", call("bitXor", a, sum), call("bitXor", b, sum))),
  sub: (a, b, difference) => isNegative(call("bitAnd", call("bitXor", a, b), call("bitXor", a, difference))),
  div: (a, b) => and(isEqual(a, INT64_RANGE.min), isEqual(b, -1n)),
  mul(a, b) {
    const [factor, other] = a.kind === "constant" ? [a.value as bigint, b] : [literalOf(b) as bigint, a];
    const [low, high] = [INT64_RANGE.min / factor, INT64_RANGE.max / factor];
    return not(inRange(other, factor > 0n ? { min: low, max: high } : { min: high, max: low }));
  },
};

const productSize = (x: Expr, y: Expr): Expr => call("fabs", call("fmul", call("toFloat", x), call("toFloat", y)));

/** A sum that wraps at 128 bits still has more than 38 digits, but a product may not. */
function checkedLong(m: Machine, op: IntegerOp, x: Expr, y: Expr): BigintAtom {
  const result = call(op, x, y);
  const wraps = op === "mul" ? call("lt", float(1.5e38), productSize(x, y)) : FALSE;
  const message = "The result of this decimal operation has more than 38 digits";
  m.failIf(or(wraps, not(inRange(result, DECIMAL_RANGE))), "RangeError", [string(message)]);
  return bigintAtom(assumeRange(result, DECIMAL_RANGE), false);
}

function checked(m: Machine, op: IntegerOp, a: Expr, b: Expr, unsigned: boolean): BigintAtom {
  if (isLong(a) || isLong(b)) return checkedLong(m, op, widened(a), widened(b));
  if (a.type === "int" && b.type === "int") {
    const result = call(op, a, b);
    if (fitsIn(exactRange(op, a, b)!, INT64_RANGE)) return bigintAtom(result, unsigned);
    const test = op === "mul" && a.kind !== "constant" && b.kind !== "constant" ? undefined : OVERFLOW_TESTS[op];
    if (test && !unsigned) {
      failOnOverflow(m, test(a, b, result));
      return bigintAtom(result, false);
    }
  }
  const [x, y] = [widened(a), widened(b)];
  const result = call(op, x, y);
  const allowed = unsigned ? MIXED_RANGE : INT64_RANGE;
  // Any smaller product that wraps at 128 bits still lands outside the allowed range.
  if (magnitudeOf(exactRange(op, x, y)!) >= 1n << 128n) {
    failOnOverflow(m, call("lt", float(2 ** 100), productSize(x, y)));
  }
  failOnOverflow(m, not(inRange(result, allowed)));
  return bigintAtom(assumeRange(result, allowed), unsigned);
}

function arithmetic(op: IntegerOp): Operator {
  return (m, a, b) => checked(m, op, a.expr, b.expr, a.unsigned || b.unsigned);
}

function division(op: "div" | "rem"): Operator {
  return (m, a, b) => {
    m.failIf(isEqual(b.expr, 0n), "RangeError", [string("Division by zero")]);
    return arithmetic(op)(m, a, b);
  };
}

/** An `int` that is `x`, held between 0 and `max`. */
function clamp(x: Expr, max: bigint): Expr {
  const narrow = x.type === "wide" ? call("narrow", x) : x;
  const held = select(isNegative(x), int(0), select(compareNumeric("lt", int(max), x), int(max), narrow));
  return assumeRange(held, { min: 0n, max });
}

/** Shifts left by `count` or right by its negation, whichever is positive. */
function shift(m: Machine, a: BigintAtom, count: Expr, unsigned: boolean): BigintAtom {
  const small = fitsIn(count.range!, { min: -(1n << 62n), max: 1n << 62n }) && count.type === "wide";
  const left = small ? call("narrow", count) : count;
  const right = clamp(call("sub", constant(left.type, 0n), left), 126n);
  const shiftRight = (x: Expr, by: Expr): Expr =>
    by === int(0) ? x : call("shr", x, x.type === "wide" ? widened(by) : by);
  let shifted = shiftRight(a.expr, clamp(right, 63n));
  if (shifted.type === "wide") shifted = shiftRight(shifted, clamp(call("sub", right, int(63)), 63n));

  failOnOverflow(m, and(compareNumeric("lt", int(63), left), not(isEqual(a.expr, 0n))));
  const by = clamp(left, 63n);
  if (by === int(0)) return bigintAtom(shifted, unsigned);
  const factor = literalOf(by) as bigint | undefined;
  if (factor !== undefined && factor < 63n) return checked(m, "mul", shifted, int(1n << factor), unsigned);
  return checked(m, "shl", shifted, by, unsigned);
}

function power(m: Machine, base: BigintAtom, exponent: BigintAtom): BigintAtom {
  m.failIf(isNegative(exponent.expr), "RangeError", [string("Exponent must be non-negative")]);
  const unsigned = base.unsigned || exponent.unsigned;
  // Past 63 only 0, 1 and -1 have a power that fits, and it depends on the lowest bit alone.
  const lowest = call("bitAnd", call("narrow", widened(exponent.expr)), int(1));
  const isLarge = compareNumeric("lt", int(63), exponent.expr);
  const bits = select(isLarge, call("add", int(66), lowest), clamp(exponent.expr, 63n));
  let result = bigintAtom(int(1), unsigned);
  for (let bit = 6; bit >= 0; bit--) {
    const isSet = not(isEqual(call("bitAnd", call("shr", bits, int(bit)), int(1)), 0n));
    const squared = checked(m, "mul", result.expr, result.expr, unsigned);
    const factor = bigintAtom(select(isSet, base.expr, constant(base.expr.type, 1n)), unsigned);
    result = checked(m, "mul", squared.expr, factor.expr, unsigned);
  }
  return result;
}

/** JavaScript would spend long on a huge result before the range check could refuse it. */
const small = (count: bigint): bigint => (count > 256n ? 256n + (count & 1n) : count < -256n ? -256n : count);

const OPERATORS: Record<Exclude<ArithmeticOperator, ">>>">, [Operator, (a: bigint, b: bigint) => bigint]> = {
  "+": [arithmetic("add"), (a, b) => a + b],
  "-": [arithmetic("sub"), (a, b) => a - b],
  "*": [arithmetic("mul"), (a, b) => a * b],
  "/": [division("div"), (a, b) => a / b],
  "%": [division("rem"), (a, b) => a % b],
  "**": [power, (a, b) => a ** small(b)],
  "&": [arithmetic("bitAnd"), (a, b) => a & b],
  "|": [arithmetic("bitOr"), (a, b) => a | b],
  "^": [arithmetic("bitXor"), (a, b) => a ^ b],
  "<<": [(m, a, b) => shift(m, a, widened(b.expr), a.unsigned || b.unsigned), (a, b) => a << small(b)],
  ">>": [
    (m, a, b) => shift(m, a, call("sub", constant("wide", 0n), widened(b.expr)), a.unsigned || b.unsigned),
    (a, b) => a >> small(b),
  ],
};

function applyToIntegers(m: Machine, operator: ArithmeticOperator, a: BigintAtom, b: BigintAtom): Value {
  if (operator === ">>>") return fail(m, "TypeError", "BigInts have no unsigned right shift, use >> instead");
  const [lower, compute] = OPERATORS[operator];
  const [x, y] = [literalOf(a.expr), literalOf(b.expr)];
  const hasLong = isLong(a.expr) || isLong(b.expr);
  if (hasLong && ["**", "<<", ">>"].includes(operator)) {
    const message = `A lambda cannot apply ${operator} to a decimal of more than 18 digits.`;
    return m.refuse("unsupportedValue", message, "Multiply or divide instead.");
  }
  if (typeof x !== "bigint" || typeof y !== "bigint" || hasLong) return only(lower(m, a, b));
  return m.split(
    fold(m, () => compute(x, y)),
    (atom) => {
      const { expr, unsigned } = atom as BigintAtom;
      return only(bigintAtom(expr, unsigned || a.unsigned || b.unsigned));
    },
  );
}

export function applyToBigints(m: Machine, operator: ArithmeticOperator, a: BigintAtom, b: BigintAtom): Value {
  const unit = unitOfResult(m, operator, a, b);
  return applyToIntegers(m, operator, a, b).map(({ when, atom }) => ({
    when,
    atom: unit && atom.kind === "bigint" ? { ...atom, unit } : atom,
  }));
}
