import { listNames } from "../../runtime/values/describe.js";
import { splitAssignment } from "./assignment.js";
import { sourceOptions } from "./source-options.js";
import { UsageError } from "./usage.js";

/** Splits each `NAME=VALUE` of an option, and finds what it names. */
export function assignments<T extends { name: string }>(
  option: string,
  texts: readonly string[],
  known: readonly T[],
): [T, string][] {
  return texts.map((text) => {
    const [name, value] = splitAssignment(text);
    if (value === undefined) throw new UsageError(`--${option} takes NAME=VALUE, but got ${JSON.stringify(text)}.`);
    const found = known.find((each) => each.name === name);
    if (found) return [found, value];
    const names = listNames(known.map((each) => each.name)) || "none";
    throw new UsageError(`The query has no ${option} ${JSON.stringify(name)}. It has ${names}.`);
  });
}

/** Splits each `TABLE.NAME=VALUE`. The table may be left out if there is just one. */
function optionTextsOf(tables: readonly string[], texts: readonly string[]): [table: string, text: string][] {
  return texts.map((text) => {
    const [key] = splitAssignment(text);
    const mark = key.lastIndexOf(".");
    const table = mark < 0 && tables.length === 1 ? tables[0]! : key.slice(0, Math.max(mark, 0));
    if (tables.includes(table)) return [table, text.slice(mark + 1)];
    throw new UsageError(`--read takes TABLE.OPTION=VALUE, where TABLE is one of ${listNames(tables)}.`);
  });
}

/** The data of each table that `--input` or else the config gives some, with the options of `--read`. */
export function givenInputs(
  tables: readonly { name: string }[],
  texts: readonly string[],
  optionTexts: readonly string[],
  defaults: ReadonlyMap<string, readonly string[]> = new Map(),
): Map<string, unknown> {
  const paths = new Map<string, readonly string[]>();
  for (const [{ name }, path] of assignments("input", texts, tables))
    paths.set(name, [...(paths.get(name) ?? []), path]);
  for (const { name } of tables) if (!paths.has(name) && defaults.has(name)) paths.set(name, defaults.get(name)!);
  const piped = [...paths.keys()].filter((name) => paths.get(name)!.join() === "-");
  if (piped.length > 1) throw new UsageError(`Only one table can read standard input, not ${listNames(piped)}.`);
  const options = optionTextsOf([...paths.keys()], optionTexts);
  return new Map(
    [...paths].map(([name, each]) => {
      const own = options.flatMap(([table, text]) => (table === name ? text : []));
      return [name, { source: piped.includes(name) ? process.stdin : each, ...sourceOptions(own) }];
    }),
  );
}
