import type { Builder } from "../../ir/kernel/builder.js";
import type { Value, Variable } from "../../ir/kernel/nodes.js";
import { makeString } from "../../ir/lower/string-value.js";
import { ROUNDINGS, type FUNCTIONS, type Rounding } from "../../runtime/contract/library/decimal.js";
import { deviceFunction, flag, isZero, repeatWhile, returnIf, type DeviceFunctions } from "./functions.js";
import { bitLength, divideMagnitudes, isNegative, magnitudeOf, negatedIf } from "./numbers.js";
import { putByte } from "./wtf8.js";

const DIGITS = 38;
const TOO_LARGE = 10n ** BigInt(DIGITS);
const NO_DECIMAL = 1n << 127n;

/** 512 bits in words of 128, the lowest first. They hold two decimals times 10^76. */
type Large = readonly Value[];

const LARGE_WORDS = 4;

const widened = (k: Builder, low: Value): Large => [low, ...Array<Value>(LARGE_WORDS - 1).fill(k.constant("i128", 0))];

function sum(k: Builder, a: Large, b: Large, firstCarry: Value = k.constant("i1", 0)): { words: Large; carry: Value } {
  let carry = firstCarry;
  const words = a.map((word, at) => {
    const total = k.add(k.add(word, b[at]!), k.convertUnsigned(carry, "i128"));
    carry = k.select(carry, k.compare("ule", total, word), k.compare("ult", total, word));
    return total;
  });
  return { words, carry };
}

/** It carries unless `a` is less than `b`. */
const difference = (k: Builder, a: Large, b: Large): ReturnType<typeof sum> =>
  sum(k, a, b.map(k.not), k.constant("i1", 1));

const doubled = (k: Builder, a: Large, lowBit: Value = k.constant("i128", 0)): Large =>
  a.map((word, at) => k.or(k.shl(word, 1), at === 0 ? lowBit : k.lshr(a[at - 1]!, 127)));

const isAllZero = (k: Builder, a: Large): Value =>
  isZero(
    k,
    a.reduce((all, word) => k.or(all, word)),
  );

class LargeVariable {
  private readonly words: readonly Variable[];

  constructor(
    private readonly k: Builder,
    initial: Value,
  ) {
    this.words = widened(k, initial).map((word) => k.variable(word));
  }

  get value(): Large {
    return this.words.map((word) => this.k.get(word));
  }

  set value(value: Large) {
    this.words.forEach((word, at) => this.k.set(word, value[at]!));
  }

  scale(digits: Value): void {
    const { k } = this;
    k.range(
      0,
      digits,
      1,
      () => (this.value = doubled(k, sum(k, this.value, doubled(k, doubled(k, this.value))).words)),
    );
  }
}

/** What a division left over, beside half of the divisor. */
interface Rest {
  readonly isNone: Value;
  readonly isHalf: Value;
  readonly isBelowHalf: Value;
}

function rounded(k: Builder, isMinus: Value, whole: Value, { isNone, isHalf, isBelowHalf }: Rest, mode: Value): Value {
  const is = (...names: Rounding[]): Value =>
    names.map((name) => k.compare("eq", mode, ROUNDINGS.indexOf(name))).reduce((a, b) => k.or(a, b));
  const bySign = k.select(isMinus, is("floor", "halfFloor"), is("ceil", "halfCeil"));
  const expands = k.or(k.or(is("expand", "halfExpand"), bySign), k.and(is("halfEven"), k.convert(whole, "i1")));
  const isDirected = k.compare("lt", mode, ROUNDINGS.indexOf("halfTrunc"));
  const goesUp = k.select(isDirected, k.and(k.not(isNone), expands), k.select(isHalf, expands, k.not(isBelowHalf)));
  const size = k.add(whole, k.convertUnsigned(goesUp, "i128"));
  const fits = k.and(k.compare("ult", whole, TOO_LARGE), k.compare("ult", size, TOO_LARGE));
  return k.select(k.and(fits, k.or(isNone, k.not(is("exact")))), negatedIf(k, isMinus, size), NO_DECIMAL);
}

/** Bit by bit, which takes few registers. */
const scaleLargeRatio = deviceFunction(
  "scaleLargeRatio",
  ["i128", "i128", "i128", "i64", "i64", "i64"],
  "i128",
  (k, [a, b, c, scale, mode, minus]) => {
    const zero = k.constant("i128", 0);
    const [dividend, divisor, rest] = [zero, c, zero].map((each) => new LargeVariable(k, each)) as [
      LargeVariable,
      LargeVariable,
      LargeVariable,
    ];
    const factor = k.variable(b);
    k.range(0, 128, 1, () => {
      dividend.value = sum(
        k,
        doubled(k, dividend.value),
        widened(k, k.select(isNegative(k, k.get(factor)), a, 0)),
      ).words;
      k.set(factor, k.shl(k.get(factor), 1));
    });
    dividend.scale(scale);
    divisor.scale(k.sub(0, scale));
    const whole = k.variable(zero);
    k.range(0, 128 * LARGE_WORDS, 1, () => {
      returnIf(k, k.compare("ule", TOO_LARGE, k.get(whole)), () => k.constant("i128", NO_DECIMAL));
      const grown = doubled(k, rest.value, k.lshr(dividend.value.at(-1)!, 127));
      const { words, carry: goesIn } = difference(k, grown, divisor.value);
      rest.value = words.map((word, at) => k.select(goesIn, word, grown[at]!));
      dividend.value = doubled(k, dividend.value);
      k.set(whole, k.or(k.shl(k.get(whole), 1), k.convertUnsigned(goesIn, "i128")));
    });
    const { words, carry } = difference(k, doubled(k, rest.value), divisor.value);
    const left = { isNone: isAllZero(k, rest.value), isHalf: isAllZero(k, words), isBelowHalf: k.not(carry) };
    return rounded(k, k.compare("ne", minus, 0), k.get(whole), left, mode);
  },
);

function scaleRatio(k: Builder, words: readonly Value[]): Value {
  const signed = [0, 2, 4].map((at) => makeString(k, words[at]!, words[at + 1]!));
  const [a, b, c] = signed.map((each) => magnitudeOf(k, each)) as [Value, Value, Value];
  const [scale, mode] = words.slice(6) as [Value, Value];
  const isMinus = isNegative(
    k,
    signed.reduce((x, y) => k.xor(x, y)),
  );
  returnIf(k, isZero(k, c), () => k.constant("i128", NO_DECIMAL));
  const [up, down] = [k.max(scale, 0), k.max(k.sub(0, scale), 0)];
  // A digit has less than 3.375 bits.
  const fits = (bits: Value, digits: Value): Value => k.compare("lt", k.add(bits, k.lshr(k.mul(digits, 27), 3)), 127);
  const isSmall = k.and(fits(k.add(bitLength(k, a), bitLength(k, b)), up), fits(bitLength(k, c), down));
  returnIf(k, k.not(isSmall), () => scaleLargeRatio(k, a, b, c, scale, mode, flag(k, isMinus)));
  const powers = Array.from({ length: DIGITS + 1 }, (_, digits) => 10n ** BigInt(digits));
  const table = k.bytes(new Uint8Array(BigUint64Array.from(powers.flatMap((power) => [power, power >> 64n])).buffer));
  const [above, below] = [k.mul(k.mul(a, b), k.load("i128", table, up)), k.mul(c, k.load("i128", table, down))];
  const whole = divideMagnitudes(k, above, below);
  const twice = k.shl(k.sub(above, k.mul(whole, below)), 1);
  const rest = {
    isNone: isZero(k, twice),
    isHalf: k.compare("eq", twice, below),
    isBelowHalf: k.compare("ult", twice, below),
  };
  return rounded(k, isMinus, whole, rest, mode);
}

/** Writes the digits from the last one on, and then turns them round. */
export const printScaled = deviceFunction("printDigits", ["i128", "i64", "i64"], "i64", (k, [value, scale, out]) => {
  const [end, rest, count] = [k.variable(out), k.variable(magnitudeOf(k, value)), k.variable(0)];
  const put = (byte: Value | number): void => k.set(end, putByte(k, k.get(end), byte));
  repeatWhile(
    k,
    () => k.or(k.compare("ne", k.get(rest), 0), k.compare("le", k.get(count), scale)),
    () => {
      const tenth = divideMagnitudes(k, k.get(rest), 10);
      put(k.add(k.convert(k.sub(k.get(rest), k.mul(tenth, 10)), "i64"), "0".charCodeAt(0)));
      k.set(rest, tenth);
      k.set(count, k.add(k.get(count), 1));
      k.when(k.compare("eq", k.get(count), scale), () => put(".".charCodeAt(0)));
    },
  );
  k.when(isNegative(k, value), () => put("-".charCodeAt(0)));
  const length = k.sub(k.get(end), out);
  k.range(0, k.lshr(length, 1), 1, (low) => {
    const high = k.sub(k.sub(length, 1), low);
    const [first, last] = [k.load("i8", out, low), k.load("i8", out, high)];
    k.store(out, low, last);
    k.store(out, high, first);
  });
  return k.get(end);
});

export const DECIMAL_FUNCTIONS: DeviceFunctions<typeof FUNCTIONS> = {
  scaleRatio,
  printScaled: (k, [low, high, scale, out]) => printScaled(k, makeString(k, low, high), scale, out),
};
