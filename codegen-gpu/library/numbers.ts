// What the CPU gets from libgcc, and from libm where the result is exact.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { deviceFunction, flag, isZero, repeatWhile, returnIf } from "./functions.js";

const FRACTION_BITS = 52;
const HIDDEN_BIT = 1n << BigInt(FRACTION_BITS);
const EXPONENT_BIAS = 1023;
/** A significand can be shifted this far in a signed word. */
const SPARE_BITS = 10;

export const isNegative = (k: Builder, value: Value): Value => k.compare("lt", value, 0);
export const negatedIf = (k: Builder, test: Value, value: Value): Value => k.select(test, k.sub(0, value), value);
export const magnitudeOf = (k: Builder, value: Value): Value => negatedIf(k, isNegative(k, value), value);
export const bitLength = (k: Builder, wide: Value): Value => k.sub(128, k.convert(k.unary("ctlz", wide), "i64"));

/** The quotient of 128-bit integers without sign. The divisor is not 0. */
export const divideMagnitudes = deviceFunction("divideMagnitudes", ["i128", "i128"], "i128", (k, [a, b]) => {
  returnIf(k, k.compare("ult", a, b), () => k.constant("i128", 0));
  returnIf(k, k.compare("ult", a, 1n << 63n), () =>
    k.convertUnsigned(k.binary("div", k.convert(a, "i64"), k.convert(b, "i64")), "i128"),
  );
  const shift = k.sub(bitLength(k, a), bitLength(k, b));
  const [rest, part, quotient] = [
    k.variable(a),
    k.variable(k.shl(b, k.convert(shift, "i128"))),
    k.variable(k.constant("i128", 0)),
  ];
  k.range(-1, shift, 1, () => {
    const goesIn = k.compare("ule", k.get(part), k.get(rest));
    k.set(rest, k.sub(k.get(rest), k.select(goesIn, k.get(part), 0)));
    k.set(quotient, k.or(k.shl(k.get(quotient), 1), k.convertUnsigned(goesIn, "i128")));
    k.set(part, k.lshr(k.get(part), 1));
  });
  return k.get(quotient);
});

export function divideWide(k: Builder, a: Value, b: Value): Value {
  return negatedIf(k, isNegative(k, k.xor(a, b)), divideMagnitudes(k, magnitudeOf(k, a), magnitudeOf(k, b)));
}

/** For an exponent that a normal double has. */
const twoToThe = (k: Builder, exponent: Value): Value =>
  k.bitcast(k.shl(k.add(exponent, EXPONENT_BIAS), FRACTION_BITS), "f64");

/** The bits that do not fit a word set its last one, so the value is rounded just once. */
export function wideToFloat(k: Builder, value: Value, signed: boolean): Value {
  const size = signed ? magnitudeOf(k, value) : value;
  const shift = k.max(k.sub(bitLength(k, size), 64), 0);
  const top = k.lshr(size, k.convert(shift, "i128"));
  const isInexact = k.compare("ne", k.shl(top, k.convert(shift, "i128")), size);
  const nearest = k.mul(k.convertUnsigned(k.or(k.convert(top, "i64"), flag(k, isInexact)), "f64"), twoToThe(k, shift));
  return signed ? k.select(isNegative(k, value), k.unary("fneg", nearest), nearest) : nearest;
}

/** A finite double is `significand * 2 ** (exponent - 1075)`. */
function partsOf(k: Builder, size: Value): { significand: Value; exponent: Value } {
  const bits = k.bitcast(size, "i64");
  const exponent = k.lshr(bits, FRACTION_BITS);
  const significand = k.or(k.and(bits, HIDDEN_BIT - 1n), k.select(isZero(k, exponent), 0, HIDDEN_BIT));
  return { significand, exponent: k.max(exponent, 1) };
}

/** C's `fmod`, so that `%` needs no libdevice. */
export function floatRemainder(k: Builder, a: Value, b: Value): Value {
  const [x, y] = [k.unary("fabs", a), k.unary("fabs", b)];
  returnIf(k, k.not(k.and(k.compare("lt", x, Infinity), k.compare("lt", 0, y))), () => k.constant("f64", NaN));
  returnIf(k, k.compare("lt", x, y), () => a);
  const [dividend, divisor] = [partsOf(k, x), partsOf(k, y)];
  const rest = k.variable(k.binary("rem", dividend.significand, divisor.significand));
  const left = k.variable(k.sub(dividend.exponent, divisor.exponent));
  repeatWhile(
    k,
    () => k.and(k.compare("lt", 0, k.get(left)), k.compare("ne", k.get(rest), 0)),
    () => {
      const shift = k.min(k.get(left), SPARE_BITS);
      k.set(rest, k.binary("rem", k.shl(k.get(rest), shift), divisor.significand));
      k.set(left, k.sub(k.get(left), shift));
    },
  );
  const fraction = k.mul(k.convert(k.get(rest), "f64"), 2 ** -FRACTION_BITS);
  return k.binary("copysign", k.mul(fraction, twoToThe(k, k.sub(divisor.exponent, EXPONENT_BIAS))), a);
}
