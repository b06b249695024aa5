// The helpers in `dec`.
import { asInt, widened, minus, oneIf } from "../../../../ir/expr/arithmetic.js";
import { assumeRange, call, int, not } from "../../../../ir/expr/build.js";
import { nearestFloat } from "../../../../ir/expr/decimals.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { fitsIn, INT64_RANGE, magnitudeOf } from "../../../../ir/expr/range.js";
import { digitsRange } from "../../../../ir/expr/types.js";
import { EXACT_NUMBER_RANGE, logicalType, MAX_DECIMAL_DIGITS } from "../../../../runtime/contract/column-type.js";
import {
  alignedTo,
  checkDecimalTarget,
  dec,
  decimalOverflow,
  scaleOfOperand,
  type DecimalTarget,
} from "../../../dsl/dec.js";
import { checkOptions } from "../../../dsl/helper-arguments.js";
import { ArgumentError } from "../../../dsl/type-arguments.js";
import { typedValue } from "../../numeric/casts.js";
import { exactly, require, unexpected, wholeOf, within, type Checks } from "../../numeric/checks.js";
import { roundedRatio, scaledForOrder, type Ratio } from "../../numeric/scaling.js";
import { compareNumeric } from "../compare.js";
import { numberValue, textValue, type Value } from "../value.js";
import { membersOf, type Builtin, type BuiltinEntry } from "./builtin.js";
import { castValue } from "./casts.js";
import { helper, type Call } from "./helpers.js";

interface Scaled {
  readonly digits: Expr;
  readonly scale: number;
}

const digitCount = ({ range }: Expr): number => String(magnitudeOf(range!)).length;

function operandOf({ checks, values, settings }: Call, place: number): Scaled {
  const atom = values[place]!;
  if (atom.kind === "number") return { digits: wholeOf(checks, "The operand", atom, EXACT_NUMBER_RANGE), scale: 0 };
  if (atom.kind !== "bigint") throw unexpected("a decimal", atom);
  const { expr, unit, meaning, isHeld } = atom;
  if (unit && unit.scale === undefined)
    throw new ArgumentError(`Expected a decimal, but got ${unit.label}`, "Convert it first.");
  const held = isHeld && meaning?.name === "decimal" ? digitsRange(meaning.precision) : expr.range!;
  const digits = fitsIn(held, expr.range!) ? assumeRange(fitsIn(held, INT64_RANGE) ? asInt(expr) : expr, held) : expr;
  return { digits, scale: scaleOfOperand(settings[0], place, unit?.scale) };
}

function operator(count: number, compile: (checks: Checks, options: unknown, a: Scaled, b: Scaled) => Value): Builtin {
  return helper(count, (given) =>
    compile(
      given.checks,
      given.settings[0],
      ...(given.values.map((_, place) => operandOf(given, place)) as [Scaled, Scaled]),
    ),
  );
}

/** `scale` is that of the ratio before it is brought to the target's. */
function fitted(checks: Checks, ratio: Omit<Ratio, "exponent">, scale: number, target: DecimalTarget): Expr {
  const problem = decimalOverflow(target);
  const digits = roundedRatio(checks, { ...ratio, exponent: target.scale - scale }, target.rounding, problem);
  return within(checks, digits, digitsRange(target.precision ?? MAX_DECIMAL_DIGITS), problem);
}

/** Unless it is given, the precision is the least that holds any result. */
function result(checks: Checks, ratio: Omit<Ratio, "exponent">, from: number, target: DecimalTarget): Value {
  const digits = fitted(checks, ratio, from, target);
  const { scale, precision = Math.min(Math.max(digitCount(digits), scale), MAX_DECIMAL_DIGITS) } = target;
  return typedValue(logicalType({ name: "decimal", precision, scale }), digits);
}

function sum(op: "add" | "sub"): Builtin {
  return operator(2, (checks, options, a, b) => {
    const scale = Math.max(a.scale, b.scale);
    const aligned = (x: Scaled): Expr => fitted(checks, { factors: [x.digits] }, x.scale, alignedTo(scale));
    // A sum that wraps at 128 bits still has more than 38 digits.
    const digits = aligned({ digits: exactly(op, aligned(a), aligned(b)), scale });
    return result(checks, { factors: [digits] }, scale, checkDecimalTarget(options, scale));
  });
}

export const DECIMAL_BUILTINS: BuiltinEntry[] = membersOf<keyof typeof dec>(dec, {
  add: sum("add"),
  sub: sum("sub"),
  mul: operator(2, (checks, options, a, b) =>
    result(
      checks,
      { factors: [a.digits, b.digits] },
      a.scale + b.scale,
      checkDecimalTarget(options, a.scale + b.scale),
    ),
  ),
  div: operator(2, (checks, options, a, b) => {
    require(checks, not(compareNumeric("eq", b.digits, int(0))), "Division by zero");
    return result(checks, { factors: [a.digits], divisor: b.digits }, a.scale - b.scale, checkDecimalTarget(options));
  }),
  rescale: operator(1, (checks, options, a) =>
    result(checks, { factors: [a.digits] }, a.scale, checkDecimalTarget(options)),
  ),
  compare: operator(2, (_, __, a, b) => {
    const [x, y] = [a, b].map((each) =>
      scaledForOrder(each.digits, 10n ** BigInt(Math.max(a.scale, b.scale) - each.scale)),
    ) as [Expr, Expr];
    return numberValue(minus(oneIf(compareNumeric("lt", y, x)), oneIf(compareNumeric("lt", x, y))));
  }),
  from: helper(1, ({ settings: [type, options], ...given }) =>
    castValue({ ...given, settings: [type, { rounding: "halfExpand", ...checkOptions(options, ["rounding"]) }] }),
  ),
  toText: operator(1, (_, __, { digits, scale }) => textValue(call("printScaled", widened(digits), int(scale)))),
  toNumber: operator(1, (_, __, { digits, scale }) => numberValue(nearestFloat(digits, scale, digitCount(digits)))),
});
