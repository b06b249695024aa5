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
  const year = Number(match[1]);
  const month = Number(match[2]);
  const day = Number(match[3]);
  const cycles = Math.floor((year - 2000) / CYCLE_YEARS);
  const nearYear = year - cycles * CYCLE_YEARS;
  const time = Date.UTC(nearYear, month - 1, day);
  if (month < 1 || month > 12 || day < 1 || (day > 28 && time >= Date.UTC(nearYear, month, 1))) return undefined;
  return time / DAY_MILLISECONDS + cycles * CYCLE_DAYS;
}

/** "YYYY-MM-DD". As in `toISOString`, a year outside 0 to 9999 has a sign and at least six digits. */
export function formatDay(days: number): string {
  const cycles = Math.floor(days / CYCLE_DAYS);
  const near = new Date((days - cycles * CYCLE_DAYS) * DAY_MILLISECONDS);
  const year = near.getUTCFullYear() + cycles * CYCLE_YEARS;
  const yearText = year >= 0 && year <= 9999 ? pad(year, 4) : (year < 0 ? "-" : "+") + pad(Math.abs(year), 6);
  return `${yearText}-${pad(near.getUTCMonth() + 1, 2)}-${pad(near.getUTCDate(), 2)}`;
}

function pad(value: number, digits: number): string {
  return String(value).padStart(digits, "0");
}
