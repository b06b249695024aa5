import { asInt, eq, oneIf } from "../../../ir/expr/arithmetic.js";
import { and, call, float, int, not, or, string, TRUE } from "../../../ir/expr/build.js";
import { wellFormed } from "../../../ir/expr/halves.js";
import type { Expr } from "../../../ir/expr/node.js";
import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import type { CastTarget } from "../../dsl/cast.js";
import { ArgumentError } from "../../dsl/type-arguments.js";
import { compareNumeric } from "../lambda/compare.js";
import { tagsOf, unitOf } from "../lambda/units.js";
import { bigintAtom, only, valueOfSlot, type PackedAtom, type Scalar, type Value } from "../lambda/value.js";
import { readMoment } from "../time/text.js";
import { Timeline } from "../time/timeline.js";
import { require, wholeFloat, within, type Checks } from "./checks.js";
import { roundedFloat, roundedRatio, roundingCode } from "./scaling.js";

type Castable = Exclude<Scalar, PackedAtom>;
type Message = readonly (Expr | string)[];

/** A value that is known to be of a type, and is stored as that. A decimal is given as its digits. */
export function typedValue(type: ColumnType, expr: Expr): Value {
  if (type.logical?.name !== "decimal")
    return valueOfSlot({ type, value: expr.type === "wide" ? asInt(expr) : expr, valid: TRUE });
  return only({ ...bigintAtom(expr, false), ...tagsOf(type.logical, true), declared: type });
}

/** Node sees only the bare integer, so a cast that a reader would take to do more than that is refused. */
export function refuseMisleading(atom: Castable, { type, range }: CastTarget): void {
  const { logical } = type;
  const refuse = (what: string, suggestion: string): never => {
    throw new ArgumentError(`A cast to ${formatType(type)} would take ${what} as a bare integer`, suggestion);
  };
  const isCount = !logical && type.kind !== "string" && type.kind !== "date";
  if (atom.kind === "number" && atom.isDay && !isCount && type.kind !== "date")
    refuse("a date", "Use dt.format or dt.combine.");
  if (atom.kind !== "bigint" || !atom.unit) return;
  const { label, scale, time } = atom.unit;
  if (scale === 0 || (time && isCount)) return;
  if (time && range && logical && unitOf(logical as never).label === label) return;
  refuse(label, time ? "Use dt.toUnit, dt.date or dt.format." : "Use dec.rescale, dec.toNumber or dec.toText.");
}

function numericOf(atom: Castable): Expr {
  if (atom.kind === "boolean") return oneIf(atom.expr);
  return (atom.kind === "number" && atom.whole) || atom.expr;
}

function toInteger(
  checks: Checks,
  atom: Castable,
  { type, range, scale, rounding }: CastTarget,
  message: Message,
): Expr {
  const value = numericOf(atom);
  const fitted = (integer: Expr): Expr => within(checks, integer, range!, ...message);
  if (value.type === "string") return fitted(call("parseScaled", value, int(scale), roundingCode(rounding)));
  if (value.type !== "float")
    return fitted(roundedRatio(checks, { factors: [value], exponent: scale }, "trunc", ...message));
  if (type.logical?.name !== "decimal") return wholeFloat(checks, roundedFloat(value, rounding), range!, ...message);
  return fitted(call("scaleDouble", call("floatBits", value), int(scale), roundingCode(rounding)));
}

function toDouble(checks: Checks, atom: Castable, message: Message): Expr {
  const value = atom.kind === "number" ? atom.expr : numericOf(atom);
  if (value.type !== "string") return value.type === "float" ? value : call("toFloat", value);
  const bits = call("parseNumeral", value);
  require(checks, not(eq(bits, -1)), ...message);
  return call("floatFromBits", bits);
}

function toBoolean(checks: Checks, atom: Castable, message: Message): Expr {
  const value = numericOf(atom);
  if (value.type === "float") require(checks, call("eq", value, value), ...message);
  if (value.type !== "string") return not(compareNumeric("eq", value, int(0)));
  const spells = (word: string): Expr => {
    const bytes = (text: string): Expr => int(Buffer.from(text).readUIntLE(0, word.length));
    const inCapitals = call(
      "bitAnd",
      call("loadWord", value, int(0)),
      int(Buffer.alloc(6, 0xdf).readUIntLE(0, word.length)),
    );
    return and(eq(call("byteLength", value), word.length), eq(inCapitals, bytes(word)));
  };
  require(checks, or(spells("TRUE"), spells("FALSE")), ...message);
  return spells("TRUE");
}

/** To any type but a string or bytes. */
export function castTo(checks: Checks, atom: Castable, target: CastTarget): Value {
  const { type, iso, problem } = target;
  const message = atom.kind === "string" ? [string('"'), wellFormed(atom.expr), `"${problem}`] : [atom.expr, problem];
  if (iso && atom.kind === "string")
    return typedValue(type, readMoment(new Timeline(checks, iso.clock), atom.expr, iso.codes, problem, target.choices));
  if (target.range) return typedValue(type, toInteger(checks, atom, target, message));
  if (type.kind === "bool") return typedValue(type, toBoolean(checks, atom, message));
  const double = toDouble(checks, atom, message);
  if (type.kind === "f64") return typedValue(type, double);
  const single = call("fround", double);
  const isInfinite = (x: Expr): Expr => call("eq", call("fabs", x), float(Infinity));
  require(checks, or(not(isInfinite(single)), isInfinite(double)), ...message);
  return typedValue(type, single);
}
