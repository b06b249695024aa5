import { EXACT_NUMBER_RANGE, MAX_DECIMAL_DIGITS } from "../../runtime/contract/column-type.js";
import type { Rounding } from "../../runtime/contract/library/decimal.js";
import { formatDecimal } from "../../runtime/values/decimals.js";
import { cast } from "./cast.js";
import type { Type } from "./column-types.js";
import { checkScale, decimalToNumber, type Decimal } from "./decimals.js";
import { checkOptions, unlessMissing, wholeIn, type Maybe, type NullIf } from "./helper-arguments.js";
import { checkRounding, roundedRatio } from "./rounding.js";
import { ArgumentError, checkWhole } from "./type-arguments.js";

/** A decimal, or a whole number. */
type Operand = Maybe<Decimal | number>;

interface Scales {
  /** The scale of each operand. In a lambda, a decimal has that of its column. */
  readonly scales?: readonly number[];
}

export interface DecimalOptions<Scale extends number = number> extends Scales {
  /** The digits of the result that follow the point. By default it has all that it needs. */
  readonly scale?: Scale;
  /** The most digits that the result may have in all. */
  readonly precision?: number;
  /** The default is `"halfExpand"`: a half goes away from zero. */
  readonly rounding?: Rounding;
}

type WithScale<Scale extends number> = DecimalOptions<Scale> & { readonly scale: Scale };

type Operator = <A extends Operand, B extends Operand, Scale extends number = number>(
  a: A,
  b: B,
  options?: DecimalOptions<Scale>,
) => Decimal<number, NoInfer<Scale>> | NullIf<A | B>;

export interface DecimalTarget {
  readonly scale: number;
  readonly precision: number | undefined;
  readonly rounding: Rounding;
}

const OPTION_NAMES = ["scale", "precision", "rounding", "scales"] as const;

/** `exactScale` is that of the exact result, if it has one. */
export function checkDecimalTarget(options: unknown, exactScale?: number): DecimalTarget {
  const { scale = exactScale, precision, rounding = "halfExpand" } = checkOptions(options, OPTION_NAMES);
  if (scale === undefined || (scale === exactScale && exactScale > MAX_DECIMAL_DIGITS))
    throw new ArgumentError("This result needs a scale", "Give the digits after the point, as in { scale: 2 }.");
  const least = Math.max(checkScale(scale), 1);
  return {
    scale: scale as number,
    precision: precision === undefined ? undefined : checkWhole("The precision", precision, least, MAX_DECIMAL_DIGITS),
    rounding: checkRounding(rounding),
  };
}

/** The scale of the decimal in some place among the operands. `own` is what its column says. */
export function scaleOfOperand(options: unknown, place: number, own?: number): number {
  const scale = (checkOptions(options, OPTION_NAMES).scales as unknown[] | undefined)?.[place] ?? own;
  if (scale === undefined) {
    const suggestion = "Give the scales, as in dec.add(a, b, { scales: [2, 4] }). A whole number needs none.";
    throw new ArgumentError("A bare bigint does not tell its scale", suggestion);
  }
  if (own === undefined || own === scale) return checkScale(scale);
  throw new ArgumentError(`This decimal has the scale ${own}, not ${scale}`, "Leave out the option scales.");
}

export const decimalOverflow = ({ scale, precision = MAX_DECIMAL_DIGITS, rounding }: DecimalTarget): string =>
  `The result of this decimal operation ${rounding === "exact" ? "is not exact or " : ""}does not fit t.decimal(${precision}, ${scale})`;

export const alignedTo = (scale: number): DecimalTarget => ({ scale, precision: undefined, rounding: "trunc" });

interface Scaled {
  readonly digits: bigint;
  readonly scale: number;
}

function withOperands(values: readonly Operand[], options: unknown, run: (...operands: Scaled[]) => unknown): never {
  const operandOf = (value: Operand, place: number): Scaled =>
    typeof value === "bigint"
      ? { digits: value, scale: scaleOfOperand(options, place) }
      : { digits: wholeIn("The operand", value, EXACT_NUMBER_RANGE), scale: 0 };
  return unlessMissing(values, () => run(...values.map(operandOf)));
}

function fitted({ digits, scale }: Scaled, target: DecimalTarget, divisor = 1n): bigint {
  const result = roundedRatio(digits, divisor, target.scale - scale, target.rounding);
  const limit = 10n ** BigInt(target.precision ?? MAX_DECIMAL_DIGITS);
  if (result === undefined || result >= limit || -result >= limit) throw new RangeError(decimalOverflow(target));
  return result;
}

function sum(sign: bigint): Operator {
  return (a, b, options) =>
    withOperands([a, b], options, (x, y) => {
      const scale = Math.max(x.scale, y.scale);
      const digits = fitted(x, alignedTo(scale)) + sign * fitted(y, alignedTo(scale));
      return fitted({ digits: fitted({ digits, scale }, alignedTo(scale)), scale }, checkDecimalTarget(options, scale));
    });
}

const mul: Operator = (a, b, options) =>
  withOperands([a, b], options, (x, y) => {
    const scale = x.scale + y.scale;
    return fitted({ digits: x.digits * y.digits, scale }, checkDecimalTarget(options, scale));
  });

function div<A extends Operand, B extends Operand, Scale extends number>(
  a: A,
  b: B,
  options: WithScale<Scale>,
): Decimal<number, NoInfer<Scale>> | NullIf<A | B> {
  return withOperands([a, b], options, (x, y) =>
    fitted({ digits: x.digits, scale: x.scale - y.scale }, checkDecimalTarget(options), y.digits),
  );
}

function rescale<A extends Operand, Scale extends number>(
  value: A,
  options: WithScale<Scale>,
): Decimal<number, NoInfer<Scale>> | NullIf<A> {
  return withOperands([value], options, (x) => fitted(x, checkDecimalTarget(options)));
}

function compare<A extends Operand, B extends Operand>(a: A, b: B, options?: Scales): number | NullIf<A | B> {
  return withOperands([a, b], options, (x, y) =>
    Math.sign(Number(x.digits * 10n ** BigInt(y.scale) - y.digits * 10n ** BigInt(x.scale))),
  );
}

/**
 * Exact arithmetic on decimals of any scales, and on whole numbers. A result that does not fit throws a `RangeError`,
 * and a null gives null.
 */
export const dec = Object.freeze({
  add: sum(1n),
  sub: sum(-1n),
  mul,
  div,
  /** The same number with more or fewer digits after the point. */
  rescale,
  /** -1, 0 or 1. */
  compare,
  /** The nearest decimal to a text, or to the shortest text of a number. */
  from: <Value extends Maybe<string | number>, Made extends Maybe<Decimal>>(
    value: Value,
    type: Type<Made>,
    options?: { readonly rounding?: Rounding },
  ): NonNullable<Made> | NullIf<Value> => cast.to(value, type, { rounding: "halfExpand", ...options }),
  /** With all the digits of its scale, as in `"12.50"`. */
  toText: <A extends Operand>(value: A, options?: Scales): string | NullIf<A> =>
    withOperands([value], options, ({ digits, scale }) => formatDecimal(digits, scale)),
  /** The nearest number. */
  toNumber: <A extends Operand>(value: A, options?: Scales): number | NullIf<A> =>
    withOperands([value], options, ({ digits, scale }) => decimalToNumber(digits, scale)),
});
