// One SELECT. All its clauses are bound before their steps are stacked, as each may add aggregates and windows.
import type { Column } from "../../../ir/expr/node.js";
import type { Plan, SortKey } from "../../../ir/plan/nodes.js";
import { aggregated } from "../../frontend/plan/measures.js";
import { sorted } from "../../frontend/plan/row-order.js";
import { Clause, type Sight } from "../clause.js";
import type { SqlNode } from "../expr/index.js";
import { findField } from "../names.js";
import type { Context, Field, Rows } from "../rows.js";
import { formOf, namesOf, withoutParentheses } from "../text/ast.js";
import type { Body, QueryNode, Select, SelectItem } from "../text/ast.js";
import { allowOnly } from "../text/unsupported.js";
import { bindConditions, filteredBy, restricted } from "./conditions.js";
import { lowerFrom } from "./from.js";
import { groupingOf } from "./grouping.js";
import { itemsOf, itemsOfFields, type Item } from "./items.js";
import { orderKeysOf, outputOrExpression } from "./order.js";
import { signatureFinder } from "./signatures.js";
import { Windows } from "./windows.js";

const CLAUSES = ["distinct", "projection", "from", "selection", "group_by", "having", "named_window", "qualify"];
const SPELLINGS = ["flavor", "window_before_qualify"];

/** One row for each value of `keys`: the first in `order`. */
function distinctRows(
  input: Plan,
  keys: readonly Column[],
  needed: readonly Column[],
  order: readonly SortKey[],
): Plan {
  if (needed.every((column) => keys.includes(column))) return aggregated(input, keys, []);
  const orderBy = order.filter(({ column }) => !keys.includes(column));
  return { kind: "window", input, partitionBy: [...new Set(keys)], orderBy, functions: [], limit: 1 };
}

function outputOf(clause: Clause, item: Item): Field {
  return { name: item.name, column: clause.columnOf(item), isNull: clause.valueOfItem(item).literal === "null" };
}

export function lowerSelect(context: Context, select: Select, order: QueryNode["order_by"]): Rows {
  const { source } = context;
  allowOnly(source, select, [...CLAUSES, ...SPELLINGS]);
  const from = lowerFrom(context, select.from);
  const where = { place: "WHERE", fields: from.fields, items: itemsOf(context, select, from.fields) };
  const { plan: rows, fields } = restricted(from, bindConditions(context, where, select.selection));

  const items = fields === from.fields ? where.items : itemsOf(context, select, fields);
  const grouping = groupingOf(context, { fields, items }, select, order);
  const sight: Sight = { place: "HAVING", fields, items, grouping };
  const windows = new Windows(context, sight, select);
  const output = new Clause(context, { ...sight, place: "SELECT", windows }, select);
  const outputs = items.map((item) => outputOf(output, item));
  const having = bindConditions(context, sight, select.having);
  const qualify = bindConditions(context, { ...sight, windows }, select.qualify);
  const keys = orderKeysOf(output, order);
  const { distinct } = select;
  const columns = outputs.map(({ column }) => column);
  const distinctOn =
    typeof distinct === "object"
      ? distinct.On.map((node) => outputOrExpression(output, node, "DISTINCT ON"))
      : distinct === "Distinct" && columns;
  if (select.qualify && windows.isEmpty)
    source.refuse(select.qualify, "QUALIFY needs a window function.", "Use WHERE or HAVING.");

  source.placed(select.selection ?? select.from, rows);
  const grouped = grouping ? source.placed(select.group_by, grouping.appliedTo(rows)) : rows;
  const groups = source.placed(select.having, filteredBy(grouped, having));
  const computed = source.placed(select.projection, output.appliedTo(filteredBy(windows.appliedTo(groups), qualify)));
  const needed = [...columns, ...keys.map(({ column }) => column)];
  const kept: Plan = {
    kind: "project",
    input: computed,
    keep: [...new Set([...needed, ...(distinctOn || [])])],
    define: [],
  };
  const chosen = source.placed(select.projection, distinctOn ? distinctRows(kept, distinctOn, needed, keys) : kept);
  return { plan: source.placed(order, sorted(chosen, keys)), fields: outputs };
}

/** The lists after SELECT whose items are the columns of a body, one by one. */
function projectionsOf({ Select, Query, SetOperation: operation }: Body): Select["projection"][] {
  if (Select)
    return Select.projection.every((item) => item.UnnamedExpr ?? item.ExprWithAlias) ? [Select.projection] : [];
  if (Query) return projectionsOf(Query.body);
  return operation && !operation.set_quantifier.endsWith("ByName")
    ? [operation.left, operation.right].flatMap(projectionsOf)
    : [];
}

/** ORDER BY after anything but a SELECT. It sees only the result, whose columns it may write as any side does. */
export function orderedRows(context: Context, rows: Rows, { body, order_by: order }: QueryNode): Rows {
  if (!order) return rows;
  const { fields } = rows;
  const clause = new Clause(context, { place: "this ORDER BY", fields, items: itemsOfFields(fields, order) }, order);
  const signatureOf = signatureFinder(context.source, []);
  const columnWritten = (node: SqlNode): Column | undefined => {
    const names = namesOf(node);
    if (formOf(withoutParentheses(node)).Value || (names && findField(context.source, fields, names, node)))
      return undefined;
    const isIt = ({ UnnamedExpr, ExprWithAlias: named }: SelectItem): boolean =>
      (named ? [named.expr, { Identifier: named.alias }] : [UnnamedExpr!]).some(
        (each) => signatureOf(each) === signatureOf(node),
      );
    return projectionsOf(body).flatMap((items) => fields[items.findIndex(isIt)]?.column ?? [])[0];
  };
  const keys = orderKeysOf(clause, order, columnWritten);
  return { plan: sorted(clause.appliedTo(rows.plan), keys), fields };
}
