import type { Binder } from "../binder.js";
import { argumentAs, type ParameterKind } from "../coerce.js";
import { strict, type SqlValue } from "../value.js";

export type SqlFunction = (b: Binder, args: readonly SqlValue[], name: string) => SqlValue;

/** A key lists the names of a function, with spaces between them. */
export type FunctionTable<Entry = SqlFunction> = Readonly<Record<string, Entry>>;

export function byName<Entry>(...tables: FunctionTable<Entry>[]): ReadonlyMap<string, Entry> {
  const entries = tables.flatMap((table) => Object.entries(table));
  return new Map(entries.flatMap(([names, entry]) => names.split(" ").map((name) => [name, entry] as const)));
}

export function requireCount(b: Binder, name: string, count: number, min: number, max: number = min): void {
  if (count >= min && count <= max) return;
  const wanted = max === min ? `${min}` : max === Infinity ? `at least ${min}` : `${min} to ${max}`;
  b.refuse(
    `${name} takes ${wanted} argument${(max === Infinity ? min : max) === 1 ? "" : "s"}, but got ${count}.`,
    "Check its parameters.",
  );
}

type Declared = ParameterKind | `${ParameterKind}?`;
type Given<List extends readonly Declared[]> = {
  [At in keyof List]: List[At] extends ParameterKind ? SqlValue : SqlValue | undefined;
};

/** A function that gives null if an argument is null. A parameter with `?` may be left out. */
export function taking<const List extends readonly Declared[]>(
  parameters: List,
  compute: (b: Binder, args: Given<List>, name: string) => SqlValue,
): SqlFunction {
  return (b, given, name) => {
    requireCount(b, name, given.length, parameters.filter((kind) => !kind.endsWith("?")).length, parameters.length);
    const args = given.map((arg, at) =>
      argumentAs(b, arg, parameters[at]!.replace("?", "") as ParameterKind, `Argument ${at + 1} of ${name}`),
    );
    return strict(b, args, () => compute(b, args as Given<List>, name));
  };
}

/** A function of `min` or more arguments, which sees their nulls. */
export function variadic(min: number, compute: SqlFunction): SqlFunction {
  return (b, args, name) => {
    requireCount(b, name, args.length, min, Infinity);
    return compute(b, args, name);
  };
}
