import { InputError } from "../errors.js";
import { describeValue, listNames, quote, suggestNames } from "../values/describe.js";

export const FORMAT_NAMES = ["arrow", "parquet", "csv", "tsv", "ndjson"] as const;

export type FormatName = (typeof FORMAT_NAMES)[number];

/** How files and bytes are read. */
export interface SourceOptions {
  /** The default is what the first bytes show, and for text also the extension. */
  readonly format?: FormatName | undefined;
}

/** What an option takes, in words, and the test for it. */
export type OptionRule = readonly [expected: string, test: (value: unknown) => boolean];

export const OPTION_RULES: Readonly<Record<keyof SourceOptions, OptionRule>> = {
  format: [`one of ${FORMAT_NAMES.join(", ")}`, (value) => FORMAT_NAMES.includes(value as FormatName)],
};

function hasOptions(input: unknown): input is { readonly source: unknown } {
  if (typeof input !== "object" || input === null || !("source" in input)) return false;
  return !(Symbol.iterator in input || Symbol.asyncIterator in input || "getReader" in input);
}

/** An input, and the checked options that came with it as `{ source, ...options }`. */
export function splitOptions(given: unknown, table: string): { input: unknown; options: SourceOptions } {
  if (!hasOptions(given)) return { input: given, options: {} };
  const { source, ...options } = given;
  const names = Object.keys(OPTION_RULES);
  for (const [name, value] of Object.entries(options)) {
    if (!names.includes(name)) {
      const hint = suggestNames(name, names) || ` There are ${listNames(names)}.`;
      throw new InputError(`${quote(name)} is not an option of a source.${hint}`, { table });
    }
    const [expected, test] = OPTION_RULES[name as keyof SourceOptions];
    if (value === undefined || test(value)) continue;
    throw new InputError(`the option ${name} must be ${expected}, but got ${describeValue(value)}.`, { table });
  }
  return { input: source, options };
}
