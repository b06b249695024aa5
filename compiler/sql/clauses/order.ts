import type { Column } from "../../../ir/expr/node.js";
import type { SortKey } from "../../../ir/plan/nodes.js";
import type { Clause } from "../clause.js";
import type { SqlNode } from "../expr/index.js";
import { interpolatedAt } from "../interpolated.js";
import { formOf, isSameName, namesOf, withoutParentheses } from "../text/ast.js";
import type { OrderItem, OrderOptions, QueryNode } from "../text/ast.js";
import type { Source } from "../text/source.js";
import { allowOnly, refuseForm } from "../text/unsupported.js";
import type { Item } from "./items.js";

/** The item that a written number stands for. An interpolated number is a value. */
export function itemAtPosition(source: Source, items: readonly Item[], node: SqlNode, place: string): Item | undefined {
  const literal = formOf(withoutParentheses(node)).Value?.value;
  const digits = typeof literal === "object" ? literal.Number?.[0] : undefined;
  if (digits === undefined) return undefined;
  const item = /^\d+$/.test(digits) ? items[Number(digits) - 1] : undefined;
  return item ?? source.refuse(node, `${place} has no column ${digits}.`, `Give a position from 1 to ${items.length}.`);
}

/** Here a column of the result goes before one of the tables. */
export function outputOrExpression(clause: Clause, node: SqlNode, place: string): Column {
  const { source } = clause.context;
  const { items = [] } = clause.sight;
  const [first, second] = (!interpolatedAt(source, node) && namesOf(node)) || [];
  const alike = first && !second ? items.filter(({ name }) => isSameName(name, first.value)) : [];
  const exact = alike.filter(({ name }) => name === first!.value);
  const named = exact.length > 0 ? exact : alike;
  const item = named.findLast(({ isAlias }) => isAlias) ?? (named.length === 1 ? named[0] : undefined);
  return clause.columnOf(item ?? itemAtPosition(source, items, node, place) ?? { node });
}

function sortKeyOf(source: Source, column: Column, options: OrderOptions, site: SqlNode): SortKey {
  allowOnly(source, options, ["sort", "nulls_first"]);
  if (typeof options.sort === "object") refuseForm(source, options.sort, site);
  return { column, descending: options.sort === "Desc", nullsFirst: options.nulls_first === true };
}

export function sortKeysOf(
  source: Source,
  items: readonly OrderItem[],
  columnOf: (node: SqlNode) => Column,
): SortKey[] {
  return items.map((item) => {
    allowOnly(source, item, ["expr", "options"]);
    return sortKeyOf(source, columnOf(item.expr), item.options, item);
  });
}

export function orderKeysOf(
  clause: Clause,
  order: QueryNode["order_by"],
  known?: (node: SqlNode) => Column | undefined,
): SortKey[] {
  if (!order) return [];
  const { source } = clause.context;
  allowOnly(source, order, ["kind"]);
  const { All, Expressions = [] } = order.kind;
  if (All) return clause.sight.items!.map((item) => sortKeyOf(source, clause.columnOf(item), All, order));
  return sortKeysOf(source, Expressions, (node) => known?.(node) ?? outputOrExpression(clause, node, "ORDER BY"));
}
