import { ruleOf, type SourceOptions } from "../../runtime/sources/options.js";
import { quote } from "../../runtime/values/describe.js";
import { splitAssignment } from "./assignment.js";
import { UsageError } from "./usage.js";

/** What a text may mean, from the likeliest on. A shell makes a tab hard to type. */
function readingsOf(text: string): unknown[] {
  const readings: unknown[] = [text === "\\t" ? "\t" : text];
  try {
    readings.push(JSON.parse(text));
  } catch {
    // It is plain text, then.
  }
  return [...readings, text.split(","), ...(text === "tab" ? ["\t"] : [])];
}

/** The options of a source, from each `NAME=VALUE` of `--read`. */
export function sourceOptions(texts: readonly string[]): SourceOptions {
  const entries = texts.map(splitAssignment).map(([name, text]) => {
    const [expected, test] = ruleOf(name, (hint) => new UsageError(`--read has no option ${quote(name)}.${hint}`));
    const value = text === undefined ? undefined : readingsOf(text).find(test);
    if (value === undefined) throw new UsageError(`--read ${name}=VALUE takes ${expected}.`);
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}
