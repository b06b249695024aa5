import type { TimeUnit } from "../contract/column-type.js";
import { parseDay } from "./days.js";

export const UNIT_NANOSECONDS: Readonly<Record<TimeUnit, bigint>> = {
  s: 1_000_000_000n,
  ms: 1_000_000n,
  us: 1000n,
  ns: 1n,
};
export const DAY_NANOSECONDS = 86_400n * UNIT_NANOSECONDS.s;

const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9})0*)?)?$/;
const TIMESTAMP = /^([+-]?\d+-\d\d-\d\d)(?:[T ]([\d:.]+) ?(Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?$/i;

/** The nanoseconds since midnight of "HH:MM", with any seconds and fraction. */
export function parseTime(text: string): bigint | undefined {
  const match = TIME.exec(text);
  if (match === null) return undefined;
  const [, hours, minutes, seconds = "0", fraction = ""] = match;
  return BigInt(
    (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) * 1e9 + Number(fraction.padEnd(9, "0")),
  );
}

/** "HH:MM:SS", with a fraction of 3, 6 or 9 digits if it needs one. */
export function formatTime(nanoseconds: number): string {
  const seconds = Math.floor(nanoseconds / 1e9);
  const fields = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
  const fraction = String(nanoseconds % 1e9)
    .padStart(9, "0")
    .replace(/(000)+$/, "");
  return fields.map((field) => String(field).padStart(2, "0")).join(":") + (fraction && `.${fraction}`);
}

/** The nanoseconds since 1970 of ISO 8601 text. Text without an offset is taken as UTC, unless one is required. */
export function parseTimestamp(text: string, requiresOffset: boolean): bigint | undefined {
  const [, dayText = "", timeText = "00:00", offset, sign, hours = "0", minutes = "0"] = TIMESTAMP.exec(text) ?? [];
  const day = parseDay(dayText);
  const time = parseTime(timeText);
  if (day === undefined || time === undefined || (requiresOffset && offset === undefined)) return undefined;
  const ahead = (Number(hours) * 3600 + Number(minutes) * 60) * (sign === "-" ? -1 : 1);
  return BigInt(day) * DAY_NANOSECONDS + time - BigInt(ahead) * UNIT_NANOSECONDS.s;
}
