import { call, exactRange, float, int, select } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { fitsIn, INT32_RANGE } from "../../../ir/expr/range.js";
import { EXACT_NUMBER_RANGE, unsignedRange } from "../../../runtime/contract/column-type.js";
import { floatOf, numberAtom, type NumberAtom } from "./value.js";

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%" | "**" | "&" | "|" | "^" | "<<" | ">>" | ">>>";

const isInt = ({ expr }: NumberAtom): boolean => expr.type === "int";
const mayBeZero = ({ range }: Expr): boolean => range!.min <= 0n && range!.max >= 0n;
const mayBeNegative = ({ range }: Expr): boolean => range!.min < 0n;

/** Works on integers where the result is exact. `keepsSign` says if it is then never -0. */
function exactOr(
  op: "add" | "sub" | "mul",
  a: NumberAtom,
  b: NumberAtom,
  keepsSign: (x: Expr, y: Expr) => boolean,
): NumberAtom {
  const isExact = a.whole && b.whole && fitsIn(exactRange(op, a.whole, b.whole)!, EXACT_NUMBER_RANGE);
  const whole = isExact ? call(op, a.whole, b.whole) : undefined;
  if (whole && keepsSign(a.whole!, b.whole!)) return numberAtom(whole);
  return numberAtom(call(`f${op}`, floatOf(a), floatOf(b)), whole);
}

function multiply(a: NumberAtom, b: NumberAtom): NumberAtom {
  const negatesZero = (x: Expr, y: Expr): boolean => mayBeZero(x) && mayBeNegative(y);
  return exactOr("mul", a, b, (x, y) => isInt(a) && isInt(b) && !negatesZero(x, y) && !negatesZero(y, x));
}

function remainder(a: NumberAtom, b: NumberAtom): NumberAtom {
  if (!a.whole || !b.whole) return numberAtom(call("frem", floatOf(a), floatOf(b)));
  const whole = call("rem", a.whole, b.whole);
  const signed =
    isInt(a) && !mayBeNegative(a.whole)
      ? numberAtom(whole)
      : numberAtom(call("copySign", call("toFloat", whole), floatOf(a)), whole);
  return mayBeZero(b.whole) ? numberAtom(select(call("eq", b.whole, int(0)), float(NaN), floatOf(signed))) : signed;
}

function wrap32(expr: Expr): Expr {
  return fitsIn(expr.range!, INT32_RANGE) ? expr : call("wrap32", expr);
}

export function toInt32(a: NumberAtom): Expr {
  return a.whole ? wrap32(a.whole) : call("toInt32", a.expr);
}

function toUint32(a: NumberAtom): Expr {
  if (a.whole && fitsIn(a.whole.range!, unsignedRange(32))) return a.whole;
  return call("bitAnd", a.whole ?? toInt32(a), int(0xffff_ffff));
}

const shiftCount = (a: NumberAtom): Expr => call("bitAnd", toInt32(a), int(31));

export const NUMBER_OPERATORS: Readonly<Record<ArithmeticOperator, (a: NumberAtom, b: NumberAtom) => NumberAtom>> = {
  "+": (a, b) => exactOr("add", a, b, () => isInt(a) || isInt(b)),
  "-": (a, b) => exactOr("sub", a, b, (_, y) => isInt(a) || !mayBeZero(y)),
  "*": multiply,
  "/": (a, b) => numberAtom(call("fdiv", floatOf(a), floatOf(b))),
  "%": remainder,
  "**": (a, b) => numberAtom(call("pow", floatOf(a), floatOf(b))),
  "&": (a, b) => numberAtom(call("bitAnd", toInt32(a), toInt32(b))),
  "|": (a, b) => numberAtom(wrap32(call("bitOr", toInt32(a), toInt32(b)))),
  "^": (a, b) => numberAtom(wrap32(call("bitXor", toInt32(a), toInt32(b)))),
  "<<": (a, b) => numberAtom(wrap32(call("shl", toInt32(a), shiftCount(b)))),
  ">>": (a, b) => numberAtom(call("shr", toInt32(a), shiftCount(b))),
  ">>>": (a, b) => numberAtom(call("shr", toUint32(a), shiftCount(b))),
};

export function negateNumber(a: NumberAtom): NumberAtom {
  const whole = a.whole && call("sub", int(0), a.whole);
  return whole && !mayBeZero(whole) ? numberAtom(whole) : numberAtom(call("fneg", floatOf(a)), whole);
}

export function multiplyInt32(a: NumberAtom, b: NumberAtom): NumberAtom {
  return numberAtom(wrap32(call("mul", toInt32(a), toInt32(b))));
}
