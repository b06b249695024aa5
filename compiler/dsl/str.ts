import { textAtJsonPath } from "./json-path.js";

export type Patterns = readonly string[] | ReadonlySet<string>;

export interface SearchOptions {
  /** Whether A to Z and a to z match each other. */
  readonly ignoreAsciiCase?: boolean;
}

export interface FindAllOptions extends SearchOptions {
  /** Whether a match may overlap another. They are then ordered by their ends, with the longer first. */
  readonly overlapping?: boolean;
}

export const isPattern = (value: unknown): value is string =>
  typeof value === "string" && value !== "" && value.isWellFormed();

export const BAD_PATTERN = "Each pattern must be a string that is not empty and has no half of a surrogate pair";

/** The text and the distinct patterns, longest first, in the form in which they are compared. */
function searchOf(text: string, patterns: Patterns, { ignoreAsciiCase }: SearchOptions): [string, string[]] {
  if (![...patterns].every(isPattern)) throw new TypeError(BAD_PATTERN);
  const fold = (each: string): string => (ignoreAsciiCase ? each.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : each);
  return [fold(text), [...new Set(Array.from(patterns, fold))].sort((a, b) => b.length - a.length)];
}

function stripStart(text: string, characters: string): string {
  const [all, set] = [[...text], new Set(characters)];
  const first = all.findIndex((character) => !set.has(character));
  return first < 0 ? "" : all.slice(first).join("");
}

function stripEnd(text: string, characters: string): string {
  const [all, set] = [[...text], new Set(characters)];
  return all.slice(0, all.findLastIndex((character) => !set.has(character)) + 1).join("");
}

/** What JavaScript's strings lack. Each works both in lambdas and outside them. */
export const str = Object.freeze({
  /** The bytes that it has in UTF-8. */
  byteLength: (text: string): number => Buffer.byteLength(text),

  /** Its code points: an emoji is one, where `length` counts two. */
  charLength: (text: string): number => [...text].length,

  /** Lower case, with upper case after whatever is neither a letter nor a combining mark. */
  titleCase: (text: string): string =>
    text.toLowerCase().replace(/(?<![\p{Alphabetic}\p{M}])./gsu, (first) => first.toUpperCase()),

  /** Without any of the characters at either end. */
  strip: (text: string, characters: string): string => stripEnd(stripStart(text, characters), characters),
  stripStart,
  stripEnd,

  /** Without the prefix, once, if it has it. */
  stripPrefix: (text: string, prefix: string): string => (text.startsWith(prefix) ? text.slice(prefix.length) : text),

  stripSuffix: (text: string, suffix: string): string =>
    text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,

  /** How many matches `replaceAll` would replace. A RegExp needs no `g` flag. */
  countMatches(text: string, pattern: string | RegExp): number {
    const all = typeof pattern === "string" ? pattern : new RegExp(pattern, `${pattern.flags.replace("g", "")}g`);
    let count = 0;
    text.replaceAll(all, () => (count++, ""));
    return count;
  },

  /** Whether it includes any of the patterns, which in a lambda must be known at build time. */
  includesAny(text: string, patterns: Patterns, options: SearchOptions = {}): boolean {
    const [searched, sought] = searchOf(text, patterns, options);
    return sought.some((pattern) => searched.includes(pattern));
  },

  /** The parts of the text that match any of the patterns, from left to right. Of two at one place, the longer wins. */
  findAll(text: string, patterns: Patterns, options: FindAllOptions = {}): string[] {
    const [searched, sought] = searchOf(text, patterns, options);
    const found: string[] = [];
    for (let at = 0; at < text.length; at++) {
      if (options.overlapping) {
        for (const pattern of sought)
          if (searched.endsWith(pattern, at + 1)) found.push(text.slice(at + 1 - pattern.length, at + 1));
        continue;
      }
      const length = sought.find((pattern) => searched.startsWith(pattern, at))?.length;
      if (length === undefined) continue;
      found.push(text.slice(at, at + length));
      at += length - 1;
    }
    return found;
  },

  /**
   * The value at a path such as `$.a.b[0]`: a string without its quotes and escapes, or anything else as it is written.
   * It is null if the value is null or missing, or the text is not JSON. In a lambda the path must be a constant.
   */
  jsonPath: (json: string, path: string): string | null => textAtJsonPath(json, path),
});
