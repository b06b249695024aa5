import { MAX_DECIMAL_DIGITS } from "../../runtime/contract/column-type.js";
import { parseDecimal } from "../../runtime/values/decimals.js";
import { ArgumentError, checkWhole, show } from "./type-arguments.js";

declare const DECIMAL_BRAND: unique symbol;

/** An exact number, as itself times 10^`Scale`. After arithmetic, write `(a + b) as Decimal<18, 2>`. */
export type Decimal<Precision extends number = number, Scale extends number = number> = bigint & {
  readonly [DECIMAL_BRAND]: readonly [Precision, Scale];
};

export const checkScale = (scale: unknown): number =>
  checkWhole("The scale of a decimal", scale, 0, MAX_DECIMAL_DIGITS);

/** The decimal that a text spells, with `scale` digits after the point. It is never rounded. */
export function decimal<Scale extends number>(text: string, scale: Scale): Decimal<number, Scale> {
  const digits = typeof text === "string" ? parseDecimal(text, MAX_DECIMAL_DIGITS, checkScale(scale)) : undefined;
  if (digits !== undefined) return digits as Decimal<number, Scale>;
  throw new ArgumentError(
    `${show(text)} is not the text of a number with at most ${MAX_DECIMAL_DIGITS} digits, ${scale} of them after the point`,
    'Write decimal("12.50", 2).',
  );
}

/** The number nearest to a decimal. */
export function decimalToNumber(value: bigint, scale: number): number {
  return Number(`${value}e-${checkScale(scale)}`);
}
