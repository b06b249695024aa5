export const DAY_MILLISECONDS = 86_400_000;

/** A `Date` reaches this many days either side of 1970-01-01. */
export const MAX_DATE_DAYS = 100_000_000;

/** The calendar repeats every 400 years, which brings any day within the reach of `Date`. */
const CYCLE_YEARS = 400;
const CYCLE_DAYS = 146_097;

const ISO_DAY = /^(\d{4}|[+-]\d{6,7})-(\d\d)-(\d\d)$/;

/** The day number of "YYYY-MM-DD", or undefined if that is no day of the calendar. */
export function parseDay(text: string): number | undefined {
  const match = ISO_DAY.exec(text);
  if (match === null) return undefined;
  return dayOfFields(Number(match[1]), Number(match[2]), Number(match[3]));
}

/** The day number of the first of a month. Months count from 1, and may run over into other years. */
export function firstOfMonth(year: number, month: number): number {
  const months = 12 * (year - 2000) + month - 1;
  const cycles = Math.floor(months / (12 * CYCLE_YEARS));
  return Date.UTC(2000, months - cycles * 12 * CYCLE_YEARS) / DAY_MILLISECONDS + cycles * CYCLE_DAYS;
}

export const monthLength = (year: number, month: number): number =>
  firstOfMonth(year, month + 1) - firstOfMonth(year, month);

/** Undefined if the calendar has no such day. */
export function dayOfFields(year: number, month: number, day: number): number | undefined {
  if (month < 1 || month > 12 || day < 1 || (day > 28 && day > monthLength(year, month))) return undefined;
  return firstOfMonth(year, month) + day - 1;
}

export function fieldsOfDay(days: number): { year: number; month: number; day: number } {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const near = new Date((days - cycles * CYCLE_DAYS) * DAY_MILLISECONDS);
  return { year: near.getUTCFullYear() + cycles * CYCLE_YEARS, month: near.getUTCMonth() + 1, day: near.getUTCDate() };
}

/** From 1 for Monday to 7. */
export const weekdayOf = (days: number): number => (((days % 7) + 10) % 7) + 1;

/** "YYYY-MM-DD". As in `toISOString`, a year outside 0 to 9999 has a sign and at least six digits. */
export function formatDay(days: number): string {
  const { year, month, day } = fieldsOfDay(days);
  return `${formatYear(year)}-${pad(month, 2)}-${pad(day, 2)}`;
}

export function formatYear(year: number): string {
  return year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? "-" : "+") + pad(Math.abs(year), 6);
}

export function pad(value: number, digits: number): string {
  return String(value).padStart(digits, "0");
}
