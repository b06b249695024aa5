// Between numbers and strings, beyond what `String(x)` and `Number(s)` do.
import { call, inRange, not, string } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { toComparableString, toNumber, toText } from "../convert.js";
import type { Machine } from "../machine.js";
import { toInt32 } from "../numbers.js";
import { positionOf } from "../positions.js";
import { floatOf, literalOf, numberValue, textValue, UNDEFINED, widened, type Scalar, type Value } from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";

function settingOf(m: Machine, value: Value, fallback: number, min: bigint, max: bigint, what: string): Expr {
  const setting = positionOf(m, value, fallback, -1);
  m.failIf(not(inRange(setting, { min, max })), "RangeError", [string(`${what} must be between ${min} and ${max}`)]);
  return setting;
}

const toString: Builtin = (m, [given = UNDEFINED], receiver) => {
  const radix = settingOf(m, given, 10, 2n, 36n, "toString() radix");
  if (literalOf(radix) === 10n) return toText(m, receiver);
  return m.split(receiver, (atom) => {
    const number = (atom.kind === "number" && atom.whole) || (atom as Scalar).expr;
    if (number.type === "float") return textValue(call("numberTextInRadix", number, radix));
    return textValue(call("integerTextInRadix", widened(number), radix));
  });
};

const toFixed: Builtin = (m, [given = UNDEFINED], receiver) => {
  const digits = settingOf(m, given, 0, 0n, 100n, "toFixed() digits argument");
  return textValue(call("fixedText", floatOf(toNumber(m, receiver)), digits));
};

export const NUMBER_TEXT_BUILTINS: BuiltinEntry[] = [
  ...membersOf(Number.prototype, { toFixed, toString }),
  ...membersOf(BigInt.prototype, { toString }),
  ...membersOf(Number, {
    parseFloat: (m, [text = UNDEFINED]) => numberValue(call("parseFloat", toComparableString(m, text))),
    parseInt: (m, [text = UNDEFINED, radix = UNDEFINED]) =>
      numberValue(call("parseInt", toComparableString(m, text), toInt32(toNumber(m, radix)))),
  }),
];
