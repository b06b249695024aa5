// Finds what a name means, and what a wrong one may have meant.
import { listNames, suggestNames } from "../../runtime/values/describe.js";
import type { Identifier, SqlNode } from "./expr/index.js";
import { valueOfField, type Context, type Field, type Found, type Outer } from "./rows.js";
import { isSameName } from "./text/ast.js";
import type { Source } from "./text/source.js";

export function suggestName(wrong: string, candidates: readonly string[], otherwise?: string): string {
  const names = [...new Set(candidates)];
  const listed = names.length > 0 ? `Use one of ${listNames(names)}.` : "Name a frame in FROM, as in FROM ${orders}.";
  return suggestNames(wrong, names).trim() || (otherwise ?? listed);
}

export const isOfTable = ({ table }: Field, name: string): boolean => table !== undefined && isSameName(table, name);

/** A frame may have names that differ only in case. The exact one is then meant. */
export function fieldNamed(source: Source, fields: readonly Field[], name: string, site: SqlNode): Field | undefined {
  const alike = fields.filter((field) => isSameName(field.name, name));
  const exact = alike.filter((field) => field.name === name);
  const found = exact.length > 0 && alike.every(({ table }) => table === alike[0]!.table) ? exact : alike;
  if (found.length <= 1) return found[0];
  const choices = new Set(found.flatMap((field) => (field.table ? [`${field.table}.${field.name}`] : [])));
  const suggestion = choices.size > 1 ? `Write ${[...choices].join(" or ")}.` : "Give each table an alias with AS.";
  return source.refuse(site, `The name ${JSON.stringify(name)} is ambiguous.`, suggestion, "duplicateColumn");
}

export function findField(
  source: Source,
  fields: readonly Field[],
  [first, second]: readonly Identifier[],
  site: SqlNode,
): { field: Field; used: number } | undefined {
  const among = (test: (field: Field) => boolean, { value }: Identifier): Field | undefined =>
    fieldNamed(source, fields.filter(test), value, site);
  const qualified = second && among((field) => isOfTable(field, first!.value), second);
  const field = qualified ?? among(({ isMerged }) => !isMerged, first!);
  return field && { field, used: qualified ? 2 : 1 };
}

export function refuseUnknown(
  source: Source,
  fields: readonly Field[],
  [first, second]: readonly Identifier[],
  aliases: readonly string[] = [],
): never {
  const within = second ? fields.filter((field) => isOfTable(field, first!.value)) : fields;
  if (second && within.length === 0) refuseUnknownTable(source, fields, first!);
  const wrong = second ?? first!;
  const message = `There is no column ${JSON.stringify(wrong.value)} ${second ? `in ${first!.value}` : "here"}.`;
  const names = [...within.map(({ name }) => name), ...(second ? [] : aliases)];
  return source.refuse(wrong, message, suggestName(wrong.value, names), "unknownColumn");
}

export function refuseUnknownTable(source: Source, fields: readonly Field[], name: Identifier): never {
  const tables = fields.flatMap(({ table }) => table ?? []);
  const message = `There is no table ${JSON.stringify(name.value)} here.`;
  return source.refuse(name, message, suggestName(name.value, tables), "unknownColumn");
}

/** A subquery must copy such a value to keep it, as its own plan does not have the column. */
export function seenFromInside(found: Found | undefined): Found | undefined {
  return found && { ...found, value: { ...found.value, column: undefined } };
}

/** What a table in FROM sees: those before it, and then the queries around. */
export function besides({ source, outer }: Context, fields: readonly Field[]): Outer {
  return {
    fields: [...fields, ...(outer?.fields ?? [])],
    find(names, node) {
      const found = findField(source, fields, names, node);
      return found ? seenFromInside({ value: valueOfField(found.field), used: found.used }) : outer?.find(names, node);
    },
  };
}
