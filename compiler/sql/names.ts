// Finds what a name means, and what a wrong one may have meant.
import type { Identifier, SqlNode } from "./expr/index.js";
import { valueOfField, type Context, type Field, type Found, type Outer } from "./rows.js";
import { folded, isSameName } from "./text/ast.js";
import type { Source } from "./text/source.js";

const LISTED_NAMES = 20;

/** How many letters must be added, dropped, changed or swapped. */
function editsBetween(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, at) => at)];
  for (let i = 1; i <= a.length; i++) {
    const [above, row] = [rows[i - 1]!, [i]];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2]![j - 2]! + 1 : Infinity;
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + Number(a[i - 1] !== b[j - 1]), swapped));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}

export function suggestName(wrong: string, candidates: readonly string[], otherwise?: string): string {
  const names = [...new Set(candidates)];
  const [nearest] = names
    .map((name) => ({ name, edits: editsBetween(folded(wrong), folded(name)) }))
    .filter(({ edits }) => edits <= Math.min(3, wrong.length / 3))
    .sort((a, b) => a.edits - b.edits);
  if (nearest) return `Did you mean ${JSON.stringify(nearest.name)}?`;
  if (otherwise !== undefined || names.length === 0) return otherwise ?? "Name a frame in FROM, as in FROM ${orders}.";
  const listed = names.slice(0, LISTED_NAMES).map((name) => JSON.stringify(name));
  return `Use one of ${listed.join(", ")}${names.length > LISTED_NAMES ? ", …" : "."}`;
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
