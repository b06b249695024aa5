import { unsignedRange, type Range } from "../../../runtime/contract/column-type.js";
import type { Builder } from "../../kernel/builder.js";
import type { BinaryOp, Value } from "../../kernel/nodes.js";
import type { Call } from "../node.js";
import { bitSpanOf, cornersOf, fitsIn, INT32_RANGE, magnitudeOf, spanOf } from "../range.js";
import { define, signature, uniform, type Operation } from "./operation.js";

const INTEGERS = ["int", "wide"] as const;
const SHIFT_COUNTS: Range = { min: 0n, max: 63n };

type Fold = (a: bigint, b: bigint) => bigint;

function binary(op: BinaryOp, fold: Fold, range?: (a: Range, b: Range) => Range): Operation {
  return {
    type: uniform(2, INTEGERS),
    fold,
    range: range ?? ((a, b) => cornersOf(a, b, fold)),
    lower: (k, [a, b]) => k.binary(op, a, b),
  };
}

/** Only the low six bits of the count are used. */
function shift(op: BinaryOp, apply: Fold): Operation {
  return {
    type: uniform(2, INTEGERS),
    fold: (a: bigint, count: bigint) => apply(a, count & 63n),
    range: (a, count) => cornersOf(a, fitsIn(count, SHIFT_COUNTS) ? count : SHIFT_COUNTS, apply),
    lower: (k, [a, count]) => k.binary(op, a, k.and(count, 63)),
  };
}

function isNarrow({ type, args }: Call): boolean {
  return type === "int" && args.every((arg) => fitsIn(arg.range!, INT32_RANGE));
}

function hasPositiveConstantDivisor({ args: [, divisor] }: Call): boolean {
  return divisor!.kind === "constant" && divisor!.range!.min > 0n;
}

function lowerDivision(k: Builder, op: "div" | "rem", a: Value, b: Value, node: Call): Value {
  if (hasPositiveConstantDivisor(node)) {
    if (!isNarrow(node)) return k.binary(op, a, b);
    const narrow = k.convert(a, "i32");
    // The mask tells LLVM that there is no sign to correct for.
    const dividend = node.args[0]!.range!.min < 0n ? narrow : k.and(narrow, INT32_RANGE.max);
    return k.convert(k.binary(op, dividend, k.convert(b, "i32")), "i64");
  }
  // The instruction traps on 0, and on the least value over -1.
  const negates = k.compare("eq", b, -1);
  const result = k.binary(op, a, k.select(k.or(negates, k.compare("eq", b, 0)), 1, b));
  return op === "div" ? k.select(negates, k.sub(0, a), result) : result;
}

/** Rounds toward zero. A divisor of 0 acts as 1. */
function division(op: "div" | "rem", apply: Fold, range: (a: Range, b: Range) => Range): Operation {
  return {
    type: uniform(2, INTEGERS),
    fold: (a: bigint, b: bigint) => apply(a, b || 1n),
    range,
    costly: (node) => !(isNarrow(node) && hasPositiveConstantDivisor(node)),
    lower: (k, [a, b], node) => lowerDivision(k, op, a, b, node),
  };
}

const floorQuotient: Fold = (a, b) => (a < 0n ? ~(~a / b) : a / b);

/** Only AVX-512 has the lanes, and converts 64-bit integers as vectors. */
const CONVERTING_LANES = 16;
/** From this divisor on, a quotient in doubles is off by at most one. */
const FLOAT_DIVISOR = 4096n;

function lowerFloorDivision(k: Builder, a: Value, node: Call): Value {
  const divisor = node.args[1]!.range!.min;
  if (!isNarrow(node) && a.type.lanes >= CONVERTING_LANES && divisor >= FLOAT_DIVISOR && divisor < 1n << 61n) {
    const near = k.convert(k.unary("floor", k.mul(k.convert(a, "f64"), 1 / Number(divisor))), "i64");
    const rest = k.sub(a, k.mul(near, divisor));
    return k.add(k.add(near, k.binary("ashr", rest, 63)), k.convertUnsigned(k.compare("le", divisor, rest), "i64"));
  }
  const [x, top] = isNarrow(node) ? [k.convert(a, "i32"), 31] : [a, 63];
  const sign = node.args[0]!.range!.min < 0n ? k.binary("ashr", x, top) : 0;
  // The mask changes nothing, but tells LLVM that no sign is left to correct for.
  const size = k.and(k.xor(x, sign), (1n << BigInt(top)) - 1n);
  return k.convert(k.xor(k.binary("div", size, divisor), sign), "i64");
}

function quotientRange(a: Range, b: Range): Range {
  if (b.min > 0n) return cornersOf(a, b, (x, y) => x / y);
  return b.min === 0n ? spanOf(a.min, a.max, 0n) : spanOf(-magnitudeOf(a), magnitudeOf(a));
}

function remainderRange(a: Range, b: Range): Range {
  const bound = (magnitudeOf(b) || 1n) - 1n;
  return { min: a.min < 0n ? spanOf(a.min, -bound).max : 0n, max: a.max > 0n ? spanOf(a.max, bound).min : 0n };
}

function maskedRange(a: Range, b: Range): Range {
  const masks = [a, b].filter(({ min }) => min >= 0n).map(({ max }) => max);
  return masks.length > 0 ? { min: 0n, max: spanOf(...masks).min } : bitSpanOf(a, b);
}

export const INTEGER_OPS = {
  add: binary("add", (a, b) => a + b),
  sub: binary("sub", (a, b) => a - b),
  mul: binary("mul", (a, b) => a * b),
  div: division("div", (a, b) => a / b, quotientRange),
  rem: division("rem", (a, b) => a % b, remainderRange),
  /** Rounds down. The divisor must be a positive constant. */
  floorDiv: define({
    type: uniform(2, ["int"]),
    fold: floorQuotient,
    range: (a, b) => cornersOf(a, b, floorQuotient),
    lower: (k, [a], node) => lowerFloorDivision(k, a, node),
  }),
  bitAnd: binary("and", (a, b) => a & b, maskedRange),
  bitOr: binary("or", (a, b) => a | b, bitSpanOf),
  bitXor: binary("xor", (a, b) => a ^ b, bitSpanOf),
  shl: shift("shl", (a, count) => a << count),
  /** Keeps the sign. */
  shr: shift("ashr", (a, count) => a >> count),
  /** The low 32 bits, as a signed value. */
  wrap32: define({
    type: signature(["int"], "int"),
    fold: (a: bigint) => BigInt.asIntN(32, a),
    range: (a) => (fitsIn(a, INT32_RANGE) ? a : INT32_RANGE),
    lower: (k, [a]) => k.convert(k.convert(a, "i32"), "i64"),
  }),
  /** The leading zeros of the low 32 bits. */
  clz32: define({
    type: signature(["int"], "int"),
    fold: (a: bigint) => BigInt(Math.clz32(Number(BigInt.asIntN(32, a)))),
    range: () => ({ min: 0n, max: 32n }),
    lower: (k, [a]) => k.convert(k.unary("ctlz", k.convert(a, "i32")), "i64"),
  }),
  /** It is 64 for 0. */
  trailingZeros: define({
    type: signature(["int"], "int"),
    range: () => ({ min: 0n, max: 64n }),
    lower: (k, [a]) => k.unary("cttz", a),
  }),
  widen: define({
    type: signature(["int"], "wide"),
    fold: (a: bigint) => a,
    range: (a) => a,
    lower: (k, [a]) => k.convert(a, "i128"),
  }),
  widenUnsigned: define({
    type: signature(["int"], "wide"),
    fold: (a: bigint) => BigInt.asUintN(64, a),
    range: (a) => (a.min >= 0n ? a : unsignedRange(64)),
    lower: (k, [a]) => k.convertUnsigned(a, "i128"),
  }),
  /** The low 64 bits. */
  narrow: define({
    type: signature(["wide"], "int"),
    fold: (a: bigint) => a,
    range: (a) => a,
    lower: (k, [a]) => k.convert(a, "i64"),
  }),
  /** Made by `assumeRange`. */
  assume: define({
    type: uniform(3, INTEGERS),
    fold: (a: bigint) => a,
    range: (a, { min }, { max }) => spanOf(spanOf(a.min, min).max, spanOf(a.max, max).min),
    lower: (_, [a]) => a,
  }),
};
