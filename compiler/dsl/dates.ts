import type { Type } from "./column-types.js";
import { dt } from "./time/dt.js";
import type { Instant } from "./times.js";

declare const DAY_BRAND: unique symbol;

/** A date, as a whole number of days since 1970-01-01. After arithmetic, write `(d + 7) as Day`. */
export type Day = number & { readonly [DAY_BRAND]: true };

const MILLISECONDS_PER_DAY = 86_400_000;

export const NOT_A_DAY = " is not a whole number of days that fits in 32 bits";

/** The date written as `YYYY-MM-DD`. */
export function day(text: string): Day {
  const time = /^\d{4}-\d\d-\d\d$/.test(text) ? Date.parse(text) : NaN;
  // Date.parse rolls February 30 over into March.
  if (Number.isNaN(time) || !new Date(time).toISOString().startsWith(text)) {
    throw new RangeError(`${JSON.stringify(text)} is not a date of the form YYYY-MM-DD`);
  }
  return (time / MILLISECONDS_PER_DAY) as Day;
}

interface DateField {
  /** In the timestamp's zone. Outside lambdas, give its type. */
  (at: Instant, type?: Type<Instant | null>): number;
  (date: Day): number;
}

function field(name: "year" | "month" | "dayOfMonth"): DateField {
  return (value: Day | Instant, type?: Type<Instant | null>) => {
    if (typeof value !== "bigint" && (value | 0) !== value) throw new RangeError(`${value}${NOT_A_DAY}`);
    return dt[name](value, type);
  };
}

/** The year in the Gregorian calendar. */
export const year = field("year");

/** The month, from 1 to 12. */
export const month = field("month");

/** The day of the month, from 1 to 31. */
export const dayOfMonth = field("dayOfMonth");
