import { WIDE_DECIMAL_BYTES } from "../../../runtime/contract/packing.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import { buildString } from "../../lower/arena.js";
import { addressOf } from "../../lower/string-value.js";
import { DECIMAL_RANGE } from "../types.js";
import { define, signature } from "./operation.js";

const SIGN_BIT = 1n << 63n;

/** Long division to two bits more than a double has. A remainder then sets the last bit, so it is rounded just once. */
function lowerRatio(k: Builder, dividend: Value, divisor: Value): Value {
  const isNegative = k.compare("lt", dividend, 0);
  const size = k.select(isNegative, k.sub(0, dividend), dividend);
  const [quotient, rest] = [k.variable(k.binary("div", size, divisor)), k.variable(k.binary("rem", size, divisor))];
  const unit = k.variable(k.select(isNegative, k.constant("f64", -1), 1));
  const isInexact = (): Value => k.compare("ne", k.get(rest), 0);
  k.loop(({ breakIf }) => {
    breakIf(k.not(k.and(isInexact(), k.compare("ult", k.get(quotient), 1n << 55n))));
    const doubled = k.shl(k.get(rest), 1);
    const goesIn = k.compare("ule", divisor, doubled);
    k.set(rest, k.select(goesIn, k.sub(doubled, divisor), doubled));
    k.set(quotient, k.or(k.shl(k.get(quotient), 1), k.convertUnsigned(goesIn, "i128")));
    k.set(unit, k.mul(k.get(unit), 0.5));
  });
  return k.mul(k.convert(k.or(k.get(quotient), k.convertUnsigned(isInexact(), "i128")), "f64"), k.get(unit));
}

export const DECIMAL_OPS = {
  /** The digits of a decimal that is stored as bytes. */
  unpackDecimal: define({
    type: signature(["string"], "wide"),
    range: () => DECIMAL_RANGE,
    lower(k, [bytes]) {
      const half = (index: number): Value => k.unary("bswap", k.load("i64", addressOf(k, bytes), index));
      return k.or(k.shl(k.convertUnsigned(k.xor(half(0), SIGN_BIT), "i128"), 64), k.convertUnsigned(half(1), "i128"));
    },
  }),
  packDecimal: define({
    type: signature(["wide"], "string"),
    allocates: true,
    lower: (k, [digits], _, context) =>
      buildString(k, context, WIDE_DECIMAL_BYTES, (target) => {
        k.store(target, 0, k.unary("bswap", k.xor(k.convert(k.lshr(digits, 64), "i64"), SIGN_BIT)));
        k.store(target, 1, k.unary("bswap", k.convert(digits, "i64")));
        return k.add(target, WIDE_DECIMAL_BYTES);
      }),
  }),
  /** The double nearest to a quotient. The divisor must be a positive constant. */
  nearestRatio: define({
    type: signature(["wide", "wide"], "float"),
    costly: true,
    lower: (k, [dividend, divisor]) => lowerRatio(k, dividend, divisor),
  }),
};
