declare const DAY_BRAND: unique symbol;

/** A date, as a whole number of days since 1970-01-01. After arithmetic, write `(d + 7) as Day`. */
export type Day = number & { readonly [DAY_BRAND]: true };

const MILLISECONDS_PER_DAY = 86_400_000;

/** The Gregorian calendar repeats after 400 years, which are this many days. */
export const DAYS_PER_ERA = 146_097;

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

/** The same calendar day in an era near 1970, as `Date` does not reach every `Day`. */
function nearEpoch(date: Day): Date {
  if ((date | 0) !== date) throw new RangeError(`${date}${NOT_A_DAY}`);
  return new Date((date % DAYS_PER_ERA) * MILLISECONDS_PER_DAY);
}

/** The year in the Gregorian calendar. */
export function year(date: Day): number {
  return nearEpoch(date).getUTCFullYear() + 400 * Math.trunc(date / DAYS_PER_ERA);
}

/** The month, from 1 to 12. */
export function month(date: Day): number {
  return nearEpoch(date).getUTCMonth() + 1;
}

/** The day of the month, from 1 to 31. */
export function dayOfMonth(date: Day): number {
  return nearEpoch(date).getUTCDate();
}
