// Prints and reads dates and times outside lambdas.
import { firstOfMonth, formatYear, pad, weekdayOf } from "../../../runtime/values/days.js";
import { DAY_NANOSECONDS, UNIT_NANOSECONDS } from "../../../runtime/values/times.js";
import { dayOf, floorDiv, floorMod, midnightOf } from "../../../runtime/values/wall-clock.js";
import { nullOnFailure, trimAscii } from "../helper-arguments.js";
import { instantAt, valueAt, wallOf, wallOfFields } from "./arithmetic.js";
import type { Choices, Clock, FieldName } from "./clock.js";
import { fieldsOfWall } from "./fields.js";
import { MONTH_NAMES, WEEKDAY_NAMES, type Piece } from "./patterns.js";

function printOffset(offset: number, separator: string): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, ...(size % 60 ? [size % 60] : [])];
  return (offset < 0 ? "-" : "+") + parts.map((part) => pad(part, 2)).join(separator);
}

export function printMoment(instant: bigint, pieces: readonly Piece[], clock: Clock): string {
  const wall = wallOf(instant, clock);
  const plain = fieldsOfWall(wall);
  const { hour, year } = plain;
  const fields = { ...plain, hour12: hour % 12 || 12, half: hour < 12 ? 1 : 2, shortYear: ((year % 100) + 100) % 100 };
  const print = (piece: Piece): string => {
    switch (piece.kind) {
      case "text":
        return piece.text;
      case "number":
        return String(fields[piece.field]).padStart(piece.width, piece.fill);
      case "name":
        return piece.names[fields[piece.field] - 1]!;
      case "year":
        return formatYear(fields[piece.field]);
      case "offset":
        return printOffset(Number(wall - instant) / 1e9, piece.separator);
      case "fraction":
        return fields.nanosecond ? `.${pad(fields.nanosecond, 9).replace(/(000)+$/, "")}` : "";
      case "epoch":
        return String(floorDiv(instant, UNIT_NANOSECONDS.s));
      case "zone":
        return clock.zone ?? "UTC";
    }
  };
  return pieces.map(print).join("");
}

type Read = Partial<Record<FieldName | "dayOfYear" | "weekday" | "hour12" | "afternoon" | "offset", number>>;

/** What a code takes, and the fields in that. It never gives back what it took, as native code does not. */
type Reader = readonly [takes: RegExp, read: (...parts: string[]) => Read];

const number = (name: keyof Read, takes = /\d\d?/y): Reader => [takes, (text) => ({ [name]: Number(text) })];
const nanoseconds = (digits = ""): Read => (digits ? { nanosecond: Number(digits.padEnd(9, "0")) } : {});
const fraction = (count: string): Reader => [new RegExp(`\\d{${count}}`, "y"), (digits) => nanoseconds(digits)];
const name = (field: keyof Read, names: readonly string[]): Reader => [
  new RegExp(names.map((each) => `${each.slice(0, 3)}(?:${each.slice(3)})?`).join("|"), "iy"),
  (text) => ({ [field]: 1 + names.findIndex((each) => each.toLowerCase().startsWith(text.toLowerCase())) }),
];
const offset = (lead: string): Reader => [
  new RegExp(`${lead}(?:z|([+-])([01]\\d|2[0-3])(?::?([0-5]\\d)(?::?([0-5]\\d)|(?![:\\d]))|(?![:\\d])))`, "iy"),
  (_, sign, hours = "0", minutes = "0", seconds = "0") => ({
    offset: (sign === "-" ? -1 : 1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds)),
  }),
];

const READERS: Readonly<Record<string, Reader>> = {
  Y: number("year", /\d{4}|[+-]\d{4,7}/y),
  y: [/\d\d/y, (text) => ({ year: Number(text) + (Number(text) < 69 ? 2000 : 1900) })],
  m: number("month"),
  b: name("month", MONTH_NAMES),
  d: number("day"),
  e: number("day", / ?\d\d?/y),
  j: number("dayOfYear", /\d{1,3}/y),
  a: name("weekday", WEEKDAY_NAMES),
  H: number("hour"),
  I: number("hour12"),
  p: [/[ap]m/iy, (text) => ({ afternoon: /p/i.test(text) ? 12 : 0 })],
  M: number("minute"),
  S: number("second"),
  f: fraction("1,9"),
  3: fraction("3"),
  6: fraction("6"),
  9: fraction("9"),
  ".": [/\.(\d{1,9})|(?!\.)/y, (_, digits) => nanoseconds(digits)],
  ":": [
    /(?::(\d\d)(?:\.(\d{1,9}))?)?/y,
    (_, second = "0", digits) => ({ second: Number(second), ...nanoseconds(digits) }),
  ],
  _: [/[ Tt]/y, () => ({})],
  o: offset(" ?"),
  z: offset(""),
  "%": [/%/y, () => ({})],
};

function readFields(text: string, codes: string): Read | undefined {
  let [at, fields]: [number, Read] = [0, {}];
  for (const [literal, code] of codes.matchAll(/%(.)|[^%]+/gs)) {
    if (code === "?" && at === text.length) break;
    if (code === "?") continue;
    if (code === undefined) {
      if (!text.startsWith(literal, at)) return undefined;
      at += literal.length;
      continue;
    }
    const [takes, read] = READERS[code]!;
    takes.lastIndex = at;
    const match = takes.exec(text);
    if (!match) return undefined;
    at = takes.lastIndex;
    fields = { ...fields, ...read(...match) };
  }
  return at === text.length ? fields : undefined;
}

function wallOfRead(read: Read): bigint | null {
  const { year = 1970, dayOfYear = 1, weekday, hour12 = 12, afternoon = 0, hour = (hour12 % 12) + afternoon } = read;
  const start = nullOnFailure(() => wallOfFields({ ...read, hour }));
  const isReal =
    hour12 >= 1 && hour12 <= 12 && dayOfYear >= 1 && dayOfYear <= firstOfMonth(year, 13) - firstOfMonth(year, 1);
  if (start === null || !isReal) return null;
  const wall = start + midnightOf(dayOfYear - 1);
  return weekday === undefined || weekday === weekdayOf(dayOf(wall)) ? wall : null;
}

/** `problem` follows the text in the error, if it does not fit the codes. */
export function readMoment(
  text: string,
  codes: string,
  problem: string,
  clock: Clock,
  choices: Required<Choices>,
): number | bigint {
  const read = readFields(trimAscii(text), codes);
  const wall = read ? wallOfRead(read) : null;
  if (wall === null) throw new RangeError(`"${text}"${problem}`);
  if (clock.kind === "date") return valueAt(midnightOf(dayOf(wall)), clock);
  if (clock.kind === "time") return floorMod(wall, DAY_NANOSECONDS);
  const { offset } = read!;
  return valueAt(offset === undefined ? instantAt(wall, clock, choices) : wall - BigInt(offset * 1e9), clock);
}
