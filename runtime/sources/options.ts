import { InputError } from "../errors.js";
import { describeValue, listNames, quote, suggestNames } from "../values/describe.js";
import { TEXT_OPTION_RULES, type TextOptions } from "./text/options.js";

export const FORMAT_NAMES = ["arrow", "parquet", "csv", "tsv", "ndjson"] as const;

export type FormatName = (typeof FORMAT_NAMES)[number];

/** How files and bytes are read. */
export interface SourceOptions extends TextOptions {
  /** The default is what the first bytes show, and for text also the extension. */
  readonly format?: FormatName | undefined;
  /** Whether folders named `key=value` give columns. By default they give those that the first file lacks. */
  readonly hive?: boolean | undefined;
  /** Sent with each HTTP request. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** How often a failed HTTP request is tried again while no new bytes come. The default is 4. */
  readonly retries?: number | undefined;
  /** How many milliseconds an HTTP server may be silent before a request has failed. The default is 30,000. */
  readonly timeout?: number | undefined;
}

/** What an option takes, in words, and the test for it. */
export type OptionRule = readonly [expected: string, test: (value: unknown) => boolean];

function integerRule(least: number, most: number): OptionRule {
  const test = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  return [`an integer from ${least} to ${most}`, test];
}

function isHeaders(value: unknown): boolean {
  if (typeof value !== "object" || value === null || Symbol.iterator in value) return false;
  return Object.entries(value).every(
    ([name, text]) =>
      /^[\w!#$%&'*+.^`|~-]+$/.test(name) && typeof text === "string" && /^[\t -~\x80-\xff]*$/.test(text),
  );
}

const OPTION_RULES: Readonly<Record<keyof SourceOptions, OptionRule>> = {
  ...TEXT_OPTION_RULES,
  format: [`one of ${FORMAT_NAMES.join(", ")}`, (value) => FORMAT_NAMES.includes(value as FormatName)],
  hive: ["true or false", (value) => typeof value === "boolean"],
  headers: ["an object of header names and values", isHeaders],
  retries: integerRule(0, 100),
  timeout: integerRule(1, 2 ** 31 - 1),
};

/** `refuse` makes the error for a name that is no option, and is given a hint to end it with. */
export function ruleOf(name: string, refuse: (hint: string) => Error): OptionRule {
  if (Object.hasOwn(OPTION_RULES, name)) return OPTION_RULES[name as keyof SourceOptions];
  const names = Object.keys(OPTION_RULES);
  throw refuse(suggestNames(name, names) || ` There are ${listNames(names)}.`);
}

function hasOptions(input: unknown): input is { readonly source: unknown } {
  if (typeof input !== "object" || input === null || !("source" in input)) return false;
  return !(Symbol.iterator in input || Symbol.asyncIterator in input || "getReader" in input);
}

/** An input, and the checked options that came with it as `{ source, ...options }`. */
export function splitOptions(given: unknown, table: string): { input: unknown; options: SourceOptions } {
  if (!hasOptions(given)) return { input: given, options: {} };
  const { source, ...options } = given;
  for (const [name, value] of Object.entries(options)) {
    const refuse = (hint: string): Error =>
      new InputError(`${quote(name)} is not an option of a source.${hint}`, { table });
    const [expected, test] = ruleOf(name, refuse);
    if (value === undefined || test(value)) continue;
    throw new InputError(`the option ${name} must be ${expected}, but got ${describeValue(value)}.`, { table });
  }
  return { input: source, options };
}
