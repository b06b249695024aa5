import type { Builder } from "../../kernel/builder.js";
import type { BinaryOp, UnaryOp, Value } from "../../kernel/nodes.js";
import { fitsIn, INT32_RANGE } from "../range.js";
import { define, signature, uniform, type Operation } from "./operation.js";

const UNARY = signature(["float"], "float");
const BINARY = signature(["float", "float"], "float");

function arithmetic(op: BinaryOp, fold: (a: number, b: number) => number): Operation {
  return { type: BINARY, fold, lower: (k, [a, b]) => k.binary(op, a, b) };
}

function instruction(op: UnaryOp, fold: (a: number) => number): Operation {
  return { type: UNARY, fold, lower: (k, [a]) => k.unary(op, a) };
}

function callLibm(k: Builder, name: string, ...args: Value[]): Value {
  return k.call({ name, parameters: args.map(() => "f64"), result: "f64" }, ...args);
}

/** A function that C's math library and `Math` both have under this name. */
function libm(name: Exclude<keyof Math & string, Uppercase<string>>, arity: 1 | 2 = 1): Operation {
  return {
    type: arity === 1 ? UNARY : BINARY,
    fold: Math[name],
    costly: true,
    lower: (k, args) => callLibm(k, name, ...args),
  };
}

function lowerRemainder(k: Builder, a: Value, b: Value): Value {
  const isSmallInteger = (x: Value): Value =>
    k.and(k.compare("eq", k.unary("trunc", x), x), k.compare("lt", k.unary("fabs", x), 2 ** 63));
  // The integer instruction is many times faster than fmod.
  return k.branch(
    k.and(k.and(isSmallInteger(a), isSmallInteger(b)), k.compare("ne", b, 0)),
    () => k.binary("copysign", k.convert(k.binary("rem", k.convert(a, "i64"), k.convert(b, "i64")), "f64"), a),
    () => callLibm(k, "fmod", a, b),
  );
}

function lowerPower(k: Builder, base: Value, exponent: Value): Value {
  // C gives 1 for 1 ** NaN and for ±1 ** ±Infinity.
  const isOne = k.compare("eq", k.unary("fabs", base), 1);
  const isFinite = k.compare("lt", k.unary("fabs", exponent), Infinity);
  return k.select(k.and(isOne, k.not(isFinite)), NaN, callLibm(k, "pow", base, exponent));
}

function lowerCubeRoot(k: Builder, a: Value): Value {
  // glibc's root can be 3 ulp off, so it gets one Newton step. That gives NaN for zeros and infinities.
  const root = callLibm(k, "cbrt", a);
  const excess = k.sub(root, k.binary("div", a, k.mul(root, root)));
  const refined = k.sub(root, k.mul(excess, 1 / 3));
  return k.select(k.compare("eq", refined, refined), refined, root);
}

/** Between -1 and 1, glibc and Node can be 3 ulp apart. Lambert's continued fraction is closer to both. */
function lowerTanh(k: Builder, a: Value): Value {
  const nearZero = (): Value => {
    const square = k.mul(a, a);
    let [numerator, denominator] = [k.add(square, 17 * 19), 19 as Value | number];
    for (let odd = 15; odd >= 3; odd -= 2) {
      [numerator, denominator] = [k.add(k.mul(numerator, odd), k.mul(square, denominator)), numerator];
    }
    const tail = k.mul(square, denominator);
    return k.binary("copysign", k.sub(a, k.mul(a, k.binary("div", tail, k.add(numerator, tail)))), a);
  };
  return k.branch(k.compare("lt", k.unary("fabs", a), 1), nearZero, () => callLibm(k, "tanh", a));
}

function lowerToInt32(k: Builder, a: Value): Value {
  const reduce = (): Value => {
    const whole = k.unary("trunc", a);
    const low = k.sub(whole, k.mul(k.unary("floor", k.mul(whole, 2 ** -32)), 2 ** 32));
    const finite = k.select(k.compare("eq", low, low), low, 0);
    return k.xor(k.convert(k.sub(finite, 2 ** 31), "i32"), -(2 ** 31));
  };
  const truncate = (): Value => k.convert(k.convert(a, "i64"), "i32");
  const bits = a.type.lanes > 1 ? reduce() : k.branch(k.compare("lt", k.unary("fabs", a), 2 ** 63), truncate, reduce);
  return k.convert(bits, "i64");
}

export const FLOAT_OPS = {
  fadd: arithmetic("add", (a, b) => a + b),
  fsub: arithmetic("sub", (a, b) => a - b),
  fmul: arithmetic("mul", (a, b) => a * b),
  fdiv: arithmetic("div", (a, b) => a / b),
  /** JavaScript's `%`. */
  frem: define({
    type: BINARY,
    fold: (a: number, b: number) => a % b,
    costly: true,
    lower: (k, [a, b]) => lowerRemainder(k, a, b),
  }),
  /** JavaScript's `**`. */
  pow: define({ type: BINARY, fold: Math.pow, costly: true, lower: (k, [a, b]) => lowerPower(k, a, b) }),
  copySign: arithmetic("copysign", (a, b) => (b < 0 || Object.is(b, -0) ? -Math.abs(a) : Math.abs(a))),
  fneg: instruction("fneg", (a) => -a),
  fabs: instruction("fabs", Math.abs),
  floor: instruction("floor", Math.floor),
  ceil: instruction("ceil", Math.ceil),
  trunc: instruction("trunc", Math.trunc),
  sqrt: instruction("sqrt", Math.sqrt),
  fround: define({ type: UNARY, fold: Math.fround, lower: (k, [a]) => k.convert(k.convert(a, "f32"), "f64") }),
  acos: libm("acos"),
  acosh: libm("acosh"),
  asin: libm("asin"),
  asinh: libm("asinh"),
  atan: libm("atan"),
  atan2: libm("atan2", 2),
  atanh: libm("atanh"),
  cbrt: define({ ...libm("cbrt"), lower: (k, [a]) => lowerCubeRoot(k, a) }),
  cos: libm("cos"),
  cosh: libm("cosh"),
  exp: libm("exp"),
  expm1: libm("expm1"),
  log: libm("log"),
  log10: libm("log10"),
  log1p: libm("log1p"),
  log2: libm("log2"),
  sin: libm("sin"),
  sinh: libm("sinh"),
  tan: libm("tan"),
  tanh: define({ ...libm("tanh"), lower: (k, [a]) => lowerTanh(k, a) }),
  /** The nearest double. */
  toFloat: define({
    type: uniform(1, ["int", "wide"], "float"),
    fold: (a: bigint) => Number(a),
    // Before AVX-512, only 32-bit integers convert as vectors.
    lower: (k, [a], { args }) => k.convert(fitsIn(args[0]!.range!, INT32_RANGE) ? k.convert(a, "i32") : a, "f64"),
  }),
  /** Drops the fraction. The result is arbitrary if it does not fit. */
  toInt: define({
    type: signature(["float"], "int"),
    fold: (a: number) => (Number.isFinite(a) ? BigInt(Math.trunc(a)) : 0n),
    lower: (k, [a]) => k.convert(a, "i64"),
  }),
  /** JavaScript's `a | 0`. */
  toInt32: define({
    type: signature(["float"], "int"),
    fold: (a: number) => BigInt(a | 0),
    range: () => INT32_RANGE,
    lower: (k, [a]) => lowerToInt32(k, a),
  }),
  floatBits: define({ type: signature(["float"], "int"), lower: (k, [a]) => k.bitcast(a, "i64") }),
  floatFromBits: define({ type: signature(["int"], "float"), lower: (k, [a]) => k.bitcast(a, "f64") }),
};
