// Patterns in the style of strftime, which docs/time.md lists.
import { ArgumentError, show } from "../type-arguments.js";
import type { Clock } from "./clock.js";
import type { DateField, TimeField } from "./fields.js";

export const MONTH_NAMES =
  "January February March April May June July August September October November December".split(" ");
export const WEEKDAY_NAMES = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday".split(" ");

export type Printed = DateField | TimeField | "hour12" | "shortYear" | "half";

/** What one piece of a pattern prints. */
export type Piece =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "number"; readonly field: Printed; readonly width: number; readonly fill: "0" | " " | "" }
  | { readonly kind: "name"; readonly field: Printed; readonly names: readonly string[] }
  | { readonly kind: "year"; readonly field: Printed }
  | { readonly kind: "offset"; readonly separator: string }
  | { readonly kind: "fraction" | "epoch" | "zone" };

interface Directive {
  readonly piece: Piece;
  readonly needs?: "date" | "time" | "timestamp";
  /** What the readers of text know it by, if they can read it. */
  readonly code?: string | undefined;
}

const digits = (field: Printed, width: number, fill: "0" | " " = "0"): Piece => ({
  kind: "number",
  field,
  width,
  fill,
});
const named = (field: Printed, names: readonly string[], length?: number): Piece => ({
  kind: "name",
  field,
  names: names.map((name) => name.slice(0, length)),
});
const ofDate = (piece: Piece, code?: string): Directive => ({ piece, needs: "date", code });
const ofTime = (piece: Piece, code: string): Directive => ({ piece, needs: "time", code });
const ofTimestamp = (piece: Piece, code?: string): Directive => ({ piece, needs: "timestamp", code });

const DIRECTIVES = new Map<string, Directive>(
  Object.entries({
    Y: ofDate({ kind: "year", field: "year" }, "Y"),
    y: ofDate(digits("shortYear", 2), "y"),
    q: ofDate(digits("quarter", 1)),
    m: ofDate(digits("month", 2), "m"),
    b: ofDate(named("month", MONTH_NAMES, 3), "b"),
    B: ofDate(named("month", MONTH_NAMES), "b"),
    d: ofDate(digits("dayOfMonth", 2), "d"),
    e: ofDate(digits("dayOfMonth", 2, " "), "e"),
    j: ofDate(digits("dayOfYear", 3), "j"),
    a: ofDate(named("weekday", WEEKDAY_NAMES, 3), "a"),
    A: ofDate(named("weekday", WEEKDAY_NAMES), "a"),
    u: ofDate(digits("weekday", 1)),
    G: ofDate({ kind: "year", field: "isoYear" }),
    V: ofDate(digits("isoWeek", 2)),
    H: ofTime(digits("hour", 2), "H"),
    I: ofTime(digits("hour12", 2), "I"),
    p: ofTime(named("half", ["AM", "PM"]), "p"),
    M: ofTime(digits("minute", 2), "M"),
    S: ofTime(digits("second", 2), "S"),
    f: ofTime(digits("microsecond", 6), "f"),
    "3f": ofTime(digits("millisecond", 3), "3"),
    "6f": ofTime(digits("microsecond", 6), "6"),
    "9f": ofTime(digits("nanosecond", 9), "9"),
    ".f": ofTime({ kind: "fraction" }, "."),
    z: ofTimestamp({ kind: "offset", separator: "" }, "z"),
    ":z": ofTimestamp({ kind: "offset", separator: ":" }, "z"),
    Z: ofTimestamp({ kind: "zone" }),
    s: ofTimestamp({ kind: "epoch" }),
    "%": { piece: { kind: "text", text: "%" }, code: "%" },
  }),
);

for (const name of "mdjyVHIMS") {
  const directive = DIRECTIVES.get(name)!;
  DIRECTIVES.set(`-${name}`, { ...directive, piece: { ...directive.piece, fill: "" } as Piece });
}

const SHORTHANDS: Readonly<Record<string, string>> = { F: "%Y-%m-%d", T: "%H:%M:%S", R: "%H:%M", D: "%m/%d/%y" };
/** The codes that read the same field as another. */
const SAME_FIELDS: Readonly<Record<string, string>> = { y: "Y", b: "m", e: "d", 3: "f", 6: "f", 9: "f", ".": "f" };
const LONGEST_PATTERN = 256;

function directivesOf(pattern: unknown): (Directive & { readonly source: string })[] {
  if (typeof pattern !== "string" || pattern.length > LONGEST_PATTERN || !pattern.isWellFormed()) {
    const suggestion = `Write text of up to ${LONGEST_PATTERN} characters, such as "%Y-%m-%d".`;
    throw new ArgumentError(`${show(pattern)} is not a pattern`, suggestion);
  }
  return [...pattern.matchAll(/%([-.:\d]?.?)|[^%]+/gsu)].flatMap(([source, name]) => {
    if (name === undefined) return { source, piece: { kind: "text", text: source } };
    if (SHORTHANDS[name]) return directivesOf(SHORTHANDS[name]);
    const directive = DIRECTIVES.get(name);
    if (directive) return { source, ...directive };
    throw new ArgumentError(
      `${show(source)} means nothing in a pattern`,
      "See docs/time.md. Write %% for a percent sign.",
    );
  });
}

export function printingPieces(pattern: unknown, { kind }: Clock): Piece[] {
  return directivesOf(pattern).map(({ source, piece, needs = kind }) => {
    if (needs === kind || kind === "timestamp") return piece;
    throw new ArgumentError(`A ${kind} has nothing to print for ${source}`, "Leave it out, or format a timestamp.");
  });
}

/**
 * A pattern as the readers of text take it: each directive is "%" and one character. The codes that only `ISO_CODES` has
 * are `?` where the text may end, `_` for "T" or a space, `:` for any seconds, and `o` for an offset after any space.
 */
export function parsingCodes(pattern: unknown): string {
  const codes = directivesOf(pattern).map(({ source, code }) => {
    if (!source.startsWith("%")) return source;
    if (code) return `%${code}`;
    throw new ArgumentError(`${source} can be printed, but not parsed`, "Parse the year, month and day.");
  });
  const fields = codes.filter((code) => /^%[^%]/.test(code)).map((code) => SAME_FIELDS[code[1]!] ?? code[1]);
  if (new Set(fields).size < fields.length)
    throw new ArgumentError(`${show(pattern)} reads a field twice`, "Cut the text down to one date and time first.");
  const has = (...some: string[]): boolean => some.some((code) => codes.includes(code));
  if (has("%I") !== has("%p") || (has("%I") && has("%H")))
    throw new ArgumentError("%I and %p go together, and not with %H", 'Write "%I:%M %p" or "%H:%M".');
  if (has("%j") && has("%m", "%b", "%d", "%e"))
    throw new ArgumentError("%j does not go with a month or a day of it", 'Write "%Y-%j".');
  return codes.join("");
}

export const ISO_CODES = { date: "%Y-%m-%d", time: "%H:%M%:", timestamp: "%Y-%m-%d%?%_%H:%M%:%?%o" };

export const notAMatch = (pattern: unknown): string => ` is no real date or time of the form ${show(pattern)}`;
