import { and, call, FALSE, float, inRange, int, not, string, TRUE } from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE } from "../../../../ir/expr/range.js";
import { EXACT_NUMBER_RANGE } from "../../../../runtime/contract/column-type.js";
import { failOnOverflow } from "../bigints.js";
import { parseBigint, toNumber, toNumeric, toText, truthOf } from "../convert.js";
import { fail, fold } from "../host.js";
import type { Machine } from "../machine.js";
import { toPrimitive } from "../operators.js";
import {
  bigintAtom,
  booleanValue,
  floatOf,
  holdsWhere,
  isNullish,
  isPoisoned,
  knownPrimitive,
  numberAtom,
  numberValue,
  only,
  POISON,
  primitiveOf,
  UNDEFINED,
  widened,
  type Atom,
  type BigintAtom,
  type NumberAtom,
  type Value,
} from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";

const isNaN = ({ expr, whole }: NumberAtom): Expr => (whole ? FALSE : not(call("eq", expr, expr)));
const isBelow = (x: NumberAtom, limit: number): Expr => call("lt", call("fabs", floatOf(x)), float(limit));
const isFinite = (x: NumberAtom): Expr => (x.whole ? TRUE : isBelow(x, Infinity));
const isInteger = (x: NumberAtom): Expr =>
  x.whole ? TRUE : and(isFinite(x), call("eq", call("trunc", x.expr), x.expr));

function numberTest(test: (x: NumberAtom) => Expr): Builtin {
  return (m, [value = UNDEFINED]) =>
    isPoisoned(value)
      ? POISON
      : booleanValue(holdsWhere(m.narrow(value), (atom) => atom.kind === "number" && test(atom)));
}

function numberFrom(atom: Atom): Value {
  if (atom.kind === "number") return only(numberAtom(atom.expr, atom.whole));
  const { expr } = atom as BigintAtom;
  return numberValue(fitsIn(expr.range!, EXACT_NUMBER_RANGE) ? expr : call("toFloat", expr));
}

function bigintFromText(m: Machine, text: Expr): Value {
  const { value, isValid } = parseBigint(text);
  m.failIf(not(isValid), "SyntaxError", [string("Cannot convert "), wellFormed(text), string(" to a BigInt")]);
  failOnOverflow(m, not(inRange(value, INT64_RANGE)));
  return only(bigintAtom(call("narrow", value), false));
}

function bigintFrom(m: Machine, atom: Atom): Value {
  const known = primitiveOf(atom);
  if (known) return fold(m, () => BigInt(known.value as string));
  if (atom.kind === "bigint") return only(bigintAtom(atom.expr, atom.unsigned));
  if (atom.kind === "string") return bigintFromText(m, atom.expr);
  const x = toNumber(m, only(atom));
  if (x.whole) return only(bigintAtom(x.whole, false));
  const reason = " cannot be converted to a BigInt because it is not an integer";
  m.failIf(not(isInteger(x)), "RangeError", [string("The number "), x.expr, string(reason)]);
  failOnOverflow(m, not(and(call("le", float(-(2 ** 63)), x.expr), call("lt", x.expr, float(2 ** 63)))));
  return only(bigintAtom(call("toInt", x.expr), false));
}

/** `BigInt.asIntN` and `asUintN`. */
function wrapping(wrap: (low: Expr, bits: bigint) => BigintAtom): Builtin {
  return (m, [width = UNDEFINED, value = UNDEFINED]) => {
    const bits = knownPrimitive(width)?.value;
    if (typeof bits !== "number" || !Number.isInteger(bits) || bits < 1 || bits > 64) {
      return m.refuse("unsupportedValue", "The width must be a constant from 1 to 64.", "Write it as a literal.");
    }
    return m.split(value, (atom) => {
      if (atom.kind === "number" || isNullish(atom))
        return fail(m, "TypeError", `Cannot convert ${atom.kind} to a BigInt`);
      return m.split(bigintFrom(m, atom), (each) =>
        only(wrap(call("narrow", widened((each as BigintAtom).expr)), BigInt(bits))),
      );
    });
  };
}

export const CONVERSION_BUILTINS: BuiltinEntry[] = [
  [Boolean, (m, [value = UNDEFINED]) => booleanValue(truthOf(m, value))],
  [Number, (m, [value = UNDEFINED]) => m.split(toNumeric(m, value), numberFrom)],
  [BigInt, (m, [value = UNDEFINED]) => m.split(value, (atom) => bigintFrom(m, atom))],
  [String, (m, [value = UNDEFINED]) => toText(m, toPrimitive(m, value))],
  [globalThis.isNaN, (m, [value = UNDEFINED]) => booleanValue(isNaN(toNumber(m, value)))],
  [globalThis.isFinite, (m, [value = UNDEFINED]) => booleanValue(isFinite(toNumber(m, value)))],
  ...membersOf(Number, {
    isNaN: numberTest(isNaN),
    isFinite: numberTest(isFinite),
    isInteger: numberTest(isInteger),
    isSafeInteger: numberTest((x) => and(isInteger(x), isBelow(x, 2 ** 53))),
  }),
  ...membersOf(BigInt, {
    asIntN: wrapping((low, bits) => {
      const spare = int(64n - bits);
      return bigintAtom(bits === 64n ? low : call("shr", call("shl", low, spare), spare), false);
    }),
    asUintN: wrapping((low, bits) =>
      bits === 64n
        ? bigintAtom(call("widenUnsigned", low), true)
        : bigintAtom(call("bitAnd", low, int((1n << bits) - 1n)), false),
    ),
  }),
];
