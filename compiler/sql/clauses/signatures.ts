import type { Identifier, SqlNode } from "../expr/index.js";
import { isOfTable } from "../names.js";
import type { Field } from "../rows.js";
import { folded, formOf, isSameName, namesOf } from "../text/ast.js";
import type { Source } from "../text/source.js";

/** Gives equal numbers to expressions that differ only in case, parentheses and the tables before their columns. */
export function signatureFinder(source: Source, fields: readonly Field[]): (node: SqlNode) => number {
  const numbers = new Map<unknown, number>();
  const known = new WeakMap<SqlNode, number>();
  const numberOf = (key: unknown): number => numbers.get(key) ?? numbers.set(key, numbers.size).get(key)!;

  function describeName(names: readonly Identifier[]): string {
    const qualified = fields.filter((field) => names[1] && isOfTable(field, names[0]!.value));
    const at = qualified.length > 0 ? 1 : 0;
    const among = at === 1 ? qualified : fields.filter(({ isMerged }) => !isMerged);
    const alike = among.filter(({ name }) => isSameName(name, names[at]!.value));
    const field = alike.find(({ name }) => name === names[at]!.value) ?? alike[0];
    return JSON.stringify([field?.column.id, ...names.slice(field ? at + 1 : 0).map(({ value }) => folded(value))]);
  }

  function describe(node: SqlNode): string {
    const given = source.interpolated.get(node);
    if (given) return `given ${typeof given.value} ${numberOf(given.value)}`;
    if ("quote_style" in node) return `name ${folded((node as Identifier).value)}`;
    const names = namesOf(node);
    if (names && !source.interpolated.has(names[0]!)) return describeName(names);
    const entries = Object.entries(node).filter(([key]) => key !== "span" && !key.endsWith("_token"));
    return JSON.stringify(
      entries.map(([key, value]: [string, unknown]) => [
        key,
        typeof value === "object" && value ? signatureOf(value) : value,
      ]),
    );
  }

  function signatureOf(node: SqlNode): number {
    const inner = formOf(node).Nested;
    if (!known.has(node)) known.set(node, inner ? signatureOf(inner) : numberOf(describe(node)));
    return known.get(node)!;
  }
  return signatureOf;
}
