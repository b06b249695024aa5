// Exact division and the reading of numerals, outside lambdas.
import { LONGEST_NUMERAL, ROUNDINGS, type Rounding } from "../../runtime/contract/library/decimal.js";
import { checkChoice, trimAscii } from "./helper-arguments.js";

export const checkRounding = (rounding: unknown): Rounding => checkChoice("The rounding", rounding, ROUNDINGS);

const sizeOf = (value: bigint): bigint => (value < 0n ? -value : value);

/** `dividend * 10^exponent / divisor`, or undefined if that must be exact and is not. */
export function roundedRatio(
  dividend: bigint,
  divisor: bigint,
  exponent: number,
  rounding: Rounding,
): bigint | undefined {
  const above = dividend * 10n ** BigInt(Math.max(exponent, 0));
  const below = divisor * 10n ** BigInt(Math.max(-exponent, 0));
  const [whole, twice] = [above / below, 2n * sizeOf(above % below)];
  if (twice === 0n) return whole;
  if (rounding === "exact") return undefined;
  const away = above < 0n === below < 0n ? 1n : -1n;
  if (rounding.startsWith("half") && twice !== sizeOf(below)) return twice < sizeOf(below) ? whole : whole + away;
  const expands = { trunc: false, expand: true, floor: away < 0n, ceil: away > 0n, even: whole % 2n !== 0n };
  return expands[rounding.replace("half", "").toLowerCase() as keyof typeof expands] ? whole + away : whole;
}

const NUMERAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

/** The sign, digits, fraction and exponent of a number as programs write it. */
export function matchNumeral(given: string): RegExpExecArray | null {
  const text = trimAscii(given);
  return text.length <= LONGEST_NUMERAL ? NUMERAL.exec(text) : null;
}

/** The number that a text spells times 10^scale. */
export function scaledNumeral(text: string, scale: number, rounding: Rounding): bigint | undefined {
  const [match, sign, whole, fraction = "", exponent = "0"] = matchNumeral(text) ?? [];
  if (match === undefined) return undefined;
  // Any exponent past this gives too many digits, or less than half of the last.
  const power = Math.max(-3 * LONGEST_NUMERAL, Math.min(Number(exponent), 3 * LONGEST_NUMERAL));
  return roundedRatio(BigInt(`${sign}${whole}${fraction}`), 1n, power + scale - fraction.length, rounding);
}
