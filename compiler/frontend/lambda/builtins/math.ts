import { assumeRange, call, float, int, or, select } from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import type { OpName } from "../../../../ir/expr/ops/index.js";
import { magnitudeOf, spanOf } from "../../../../ir/expr/range.js";
import { toNumber } from "../convert.js";
import { multiplyInt32, NUMBER_OPERATORS, toInt32 } from "../numbers.js";
import { floatOf, literalOf, numberAtom, only, UNDEFINED, type NumberAtom } from "../value.js";
import { membersOf, type Builtin } from "./builtin.js";

/** A function of `compute.length` numbers, or of any count if that is 0. */
function numeric(compute: (...args: NumberAtom[]) => NumberAtom): Builtin {
  return (m, args) => {
    const used = compute.length > 0 ? Array.from({ length: compute.length }, (_, at) => args[at] ?? UNDEFINED) : args;
    return only(compute(...used.map((arg) => toNumber(m, arg))));
  };
}

const direct = (op: OpName): Builtin => numeric((x) => numberAtom(call(op, floatOf(x))));

function rounding(round: (x: Expr) => Expr): Builtin {
  return numeric((x) => (x.whole ? x : numberAtom(round(x.expr))));
}

/** Halves go up. Unlike `floor(x + 0.5)`, this keeps -0 and is exact just below a half. */
function roundHalfUp(x: Expr): Expr {
  const above = call("ceil", x);
  return select(call("lt", x, call("fsub", above, float(0.5))), call("fsub", above, float(1)), above);
}

function absolute(x: NumberAtom): NumberAtom {
  if (!x.whole) return numberAtom(call("fabs", x.expr));
  const result = select(call("lt", x.whole, int(0)), call("sub", int(0), x.whole), x.whole);
  return numberAtom(assumeRange(result, { min: 0n, max: magnitudeOf(x.whole.range!) }));
}

function sign({ expr }: NumberAtom): NumberAtom {
  const of = expr.type === "int" ? int : float;
  const zero = expr.type === "int" ? int(0) : expr;
  return numberAtom(select(call("lt", of(0), expr), of(1), select(call("lt", expr, of(0)), of(-1), zero)));
}

function extreme(side: "min" | "max", a: NumberAtom, b: NumberAtom): NumberAtom {
  const beats = (x: Expr, y: Expr): Expr => (side === "min" ? call("lt", x, y) : call("lt", y, x));
  if (a.expr.type === "int" && b.expr.type === "int") {
    const [p, q] = [a.expr.range!, b.expr.range!];
    const range = { min: spanOf(p.min, q.min)[side], max: spanOf(p.max, q.max)[side] };
    return numberAtom(assumeRange(select(beats(a.expr, b.expr), a.expr, b.expr), range));
  }
  const [x, y] = floatOf(b).kind === "constant" ? [floatOf(b), floatOf(a)] : [floatOf(a), floatOf(b)];
  const bound = literalOf(x) as number | undefined;
  if (bound) return numberAtom(select(beats(x, y), x, y));
  if (Object.is(bound, 0) && side === "max") return numberAtom(select(call("le", y, x), x, y));
  // Equal values differ at most in the sign of zero, and a sum passes NaN on.
  const tie = call(
    "floatFromBits",
    call(side === "min" ? "bitOr" : "bitAnd", call("floatBits", x), call("floatBits", y)),
  );
  return numberAtom(select(beats(x, y), x, select(beats(y, x), y, select(call("eq", x, y), tie, call("fadd", x, y)))));
}

/** Scales by the largest argument so that no square overflows, and compensates the sum as Node does. */
function hypotenuse(...args: NumberAtom[]): NumberAtom {
  const sizes = args.map((arg) => call("fabs", floatOf(arg)));
  const largest = sizes.reduce((most, size) => select(call("lt", most, size), size, most), float(0));
  const scale = select(call("eq", largest, float(0)), float(1), largest);
  let [sum, lost] = [float(0), float(0)];
  for (const size of sizes) {
    const scaled = call("fdiv", size, scale);
    const term = call("fsub", call("fmul", scaled, scaled), lost);
    const next = call("fadd", sum, term);
    [sum, lost] = [next, call("fsub", call("fsub", next, sum), term)];
  }
  const isInfinite = or(...sizes.map((size) => call("eq", size, float(Infinity))));
  return numberAtom(select(isInfinite, float(Infinity), call("fmul", call("sqrt", sum), scale)));
}

const POWERS = ["sqrt", "cbrt", "exp", "expm1", "log", "log1p", "log2", "log10"] as const;
const CIRCULAR = ["sin", "cos", "tan", "asin", "acos", "atan"] as const;
const HYPERBOLIC = ["sinh", "cosh", "tanh", "asinh", "acosh", "atanh"] as const;

export const MATH_BUILTINS = membersOf(Math, {
  ...Object.fromEntries([...POWERS, ...CIRCULAR, ...HYPERBOLIC].map((name) => [name, direct(name)])),
  fround: direct("fround"),
  abs: numeric(absolute),
  sign: numeric(sign),
  floor: rounding((x) => call("floor", x)),
  ceil: rounding((x) => call("ceil", x)),
  trunc: rounding((x) => call("trunc", x)),
  round: rounding(roundHalfUp),
  min: numeric((...args) => args.reduce((a, b) => extreme("min", a, b))),
  max: numeric((...args) => args.reduce((a, b) => extreme("max", a, b))),
  hypot: numeric(hypotenuse),
  pow: numeric((a, b) => NUMBER_OPERATORS["**"](a, b)),
  atan2: numeric((y, x) => numberAtom(call("atan2", floatOf(y), floatOf(x)))),
  imul: numeric((a, b) => multiplyInt32(a, b)),
  clz32: numeric((x) => numberAtom(call("clz32", toInt32(x)))),
});
