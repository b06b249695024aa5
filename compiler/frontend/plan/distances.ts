// Distances along a key that is stored in units of its own: the ends of a frame, and the tolerance of an as-of join.
import { MAX_DECIMAL_DIGITS, type ColumnType } from "../../../runtime/contract/column-type.js";
import { parseDecimal } from "../../../runtime/values/decimals.js";
import { UNIT_NANOSECONDS } from "../../../runtime/values/times.js";
import { SPAN_NANOSECONDS } from "../../dsl/times.js";

export const SPAN_UNITS = Object.keys(SPAN_NANOSECONDS);

/** The nanoseconds in one stored unit of a timestamp, time or duration. */
export function tickOf({ logical }: ColumnType): bigint | undefined {
  if (logical?.name === "time") return 1n;
  return logical && "unit" in logical ? UNIT_NANOSECONDS[logical.unit] : undefined;
}

/**
 * An amount in the stored units of a key: one of `SPAN_UNITS` for a time, or true units for a decimal. Keys are whole,
 * so rounding toward the inside of a range loses none. Gives nothing for an amount of too many digits.
 */
export function storedDistance(
  amount: number,
  unit: string,
  key: ColumnType,
  round: "up" | "down",
): bigint | undefined {
  const digits = parseDecimal(String(amount), 2 * MAX_DECIMAL_DIGITS, MAX_DECIMAL_DIGITS);
  if (digits === undefined) return undefined;
  const { logical } = key;
  const size =
    logical?.name === "decimal"
      ? 10n ** BigInt(logical.scale)
      : SPAN_NANOSECONDS[unit as keyof typeof SPAN_NANOSECONDS];
  const [dividend, divisor] = [digits * size, 10n ** BigInt(MAX_DECIMAL_DIGITS) * (tickOf(key) ?? 1n)];
  const rest = dividend % divisor;
  return dividend / divisor + (round === "up" ? BigInt(rest > 0n) : -BigInt(rest < 0n));
}
