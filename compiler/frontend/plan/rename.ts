import type { Build } from "../build.js";
import { checkName, describeArgument, findColumn, namedOrAll, withoutDuplicates } from "./arguments.js";
import type { Relation } from "./steps.js";

function renamed(build: Build, { plan, columns }: Relation, rename: (name: string) => unknown): Relation {
  const entries = [...columns].map(([name, column]) => [checkName(build, rename(name), "column"), column] as const);
  return { plan, columns: withoutDuplicates(build, entries) };
}

export function renameStep(build: Build, input: Relation, names: unknown): Relation {
  if (typeof names !== "object" || names === null) {
    const message = `rename takes an object, but got ${describeArgument(build, names)}.`;
    throw build.error("invalidArgument", message, 'Write rename({ oldName: "newName" }), or use renameWith.');
  }
  const renames = new Map<string, unknown>(Object.entries(names));
  for (const name of renames.keys()) findColumn(build, input.columns, name);
  return renamed(build, input, (name) => renames.get(name) ?? name);
}

export function renameWithStep(build: Build, input: Relation, rename: unknown, names: readonly unknown[]): Relation {
  if (typeof rename !== "function") {
    const message = `renameWith takes a function, but got ${describeArgument(build, rename)}.`;
    throw build.error("invalidArgument", message, 'Write renameWith(cols.addPrefix("a_")), or pass (name) => newName.');
  }
  const picked = namedOrAll(build, input.columns, names);
  return renamed(build, input, (name) => (picked.has(name) ? rename(name) : name));
}
