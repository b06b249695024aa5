// The list after SELECT, with each `*` written out.
import type { Identifier, SqlNode } from "../expr/index.js";
import { interpolatedAt } from "../interpolated.js";
import { findField, isOfTable, refuseUnknown, refuseUnknownTable } from "../names.js";
import type { Context, Field } from "../rows.js";
import { isSameName, namesOf, type ObjectName, type Select, type SelectItem, type Wildcard } from "../text/ast.js";
import type { Source } from "../text/source.js";
import { allowOnly, refuseForm, refuseUnsupported } from "../text/unsupported.js";
import { labelOf } from "./labels.js";

export interface Item {
  readonly name: string;
  /** Its expression, or the `*` that stands for `field`. */
  readonly node: SqlNode;
  readonly field?: Field;
  readonly isAlias?: boolean;
}

export function partsOfName(source: Source, name: ObjectName, most: number): Identifier[] {
  const parts = name.flatMap((part) => part.Identifier ?? []);
  return parts.length === name.length && parts.length <= most
    ? parts
    : refuseUnsupported(source, name, "A name with this many parts");
}

export function itemsOfFields(fields: readonly Field[], node: SqlNode): Item[] {
  return fields.map((field) => ({ name: field.name, node, field }));
}

function wildcardItems(source: Source, fields: readonly Field[], all: readonly Field[], star: Wildcard): Item[] {
  allowOnly(source, star, ["opt_exclude", "opt_replace"]);
  if (fields.length === 0) source.refuse(star, "* needs a table.", "Name a frame in FROM, as in FROM ${orders}.");
  const matching = (names: readonly Identifier[]): Field[] => {
    const alike = fields.filter((field) => isSameName(field.name, names.at(-1)!.value));
    // The key that USING has merged belongs to no table.
    const found = alike.filter((field) => names.length === 1 || isOfTable(field, names[0]!.value));
    if (found.length > 0) return found;
    return names.length > 1 && findField(source, all, names, names) ? [] : refuseUnknown(source, fields, names);
  };
  const { Single, Multiple = Single ? [Single] : [] } = star.opt_exclude ?? {};
  const excluded = new Set(Multiple.flatMap((name) => matching(partsOfName(source, name, 2))));
  const replaced = new Map<Field, Item>();
  for (const { expr, column_name: name } of star.opt_replace?.items ?? []) {
    for (const field of matching([name])) {
      if (excluded.has(field) || replaced.has(field))
        source.refuse(name, `${name.value} is already excluded or replaced.`, "Name it once.", "duplicateColumn");
      replaced.set(field, { name: name.value, node: expr, isAlias: true });
    }
  }
  const kept = fields.filter((field) => !excluded.has(field));
  return itemsOfFields(kept, star).map((item) => replaced.get(item.field!) ?? item);
}

function nameOf(source: Source, fields: readonly Field[], node: SqlNode, position: number): string {
  const given = interpolatedAt(source, node);
  const names = given ? undefined : namesOf(node);
  if (!names) return given?.name ?? labelOf(source, node) ?? `col${position}`;
  const found = findField(source, fields, names, node);
  return found?.used === names.length ? found.field.name : names.at(-1)!.value;
}

export function itemsOf({ source }: Context, select: Select, fields: readonly Field[]): Item[] {
  const visible = fields.filter(({ isMerged }) => !isMerged);
  if (select.projection.length === 0 && fields.length > 0) return itemsOfFields(visible, select.from);
  const expanded = (item: SelectItem, position: number): Item[] => {
    const { UnnamedExpr: node, ExprWithAlias: named, Wildcard: star, QualifiedWildcard: qualified } = item;
    if (node) return [{ name: nameOf(source, fields, node, position), node }];
    if (named) return [{ name: named.alias.value, node: named.expr, isAlias: true }];
    if (star) return wildcardItems(source, visible, fields, star);
    const [prefix, options] = qualified ?? refuseForm(source, item, item);
    const [table] = partsOfName(source, prefix.ObjectName ?? refuseUnsupported(source, item, "* of a value"), 1);
    const own = fields.filter((field) => isOfTable(field, table!.value));
    return own.length > 0 ? wildcardItems(source, own, fields, options) : refuseUnknownTable(source, fields, table!);
  };
  const items = select.projection.flatMap(expanded);
  return items.length > 0 ? items : source.refuse(select, "This SELECT gives no columns.", "Keep at least one.");
}
