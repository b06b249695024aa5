import { listNames } from "../../runtime/values/describe.js";
import { UsageError } from "./usage.js";

/** Splits each `NAME=VALUE` of an option, and finds what it names. */
export function assignments<T extends { name: string }>(
  option: string,
  texts: readonly string[],
  known: readonly T[],
): [T, string][] {
  return texts.map((text) => {
    const mark = text.indexOf("=");
    if (mark < 0) throw new UsageError(`--${option} takes NAME=VALUE, but got ${JSON.stringify(text)}.`);
    const name = text.slice(0, mark);
    const found = known.find((each) => each.name === name);
    if (found) return [found, text.slice(mark + 1)];
    const names = listNames(known.map((each) => each.name)) || "none";
    throw new UsageError(`The query has no ${option} ${JSON.stringify(name)}. It has ${names}.`);
  });
}

/** The data of each table that `--input` gives some. */
export function givenInputs(tables: readonly { name: string }[], texts: readonly string[]): Map<string, unknown> {
  const paths = new Map<string, string[]>();
  for (const [{ name }, path] of assignments("input", texts, tables))
    paths.set(name, [...(paths.get(name) ?? []), path]);
  const piped = [...paths.keys()].filter((name) => paths.get(name)!.join() === "-");
  if (piped.length > 1) throw new UsageError(`Only one table can read standard input, not ${listNames(piped)}.`);
  return new Map([...paths].map(([name, each]) => [name, piped.includes(name) ? process.stdin : each]));
}
