// A query as a whole: WITH, its body, and the clauses that order and cut its rows.
import type { Plan } from "../../../ir/plan/nodes.js";
import { rowCountOf } from "../../frontend/plan/arguments.js";
import { parameterOf } from "../../frontend/plan/parameters.js";
import { limited, sliced } from "../../frontend/plan/row-order.js";
import { BuildError } from "../../frontend/build.js";
import { Clause } from "../clause.js";
import { constantCount, type SqlNode } from "../expr/index.js";
import { interpolatedAt } from "../interpolated.js";
import type { Context, Rows } from "../rows.js";
import { childrenOf, folded, isSameName, type Body, type QueryNode, type TableNode } from "../text/ast.js";
import { allowOnly, refuseForm } from "../text/unsupported.js";
import { aliased } from "./from.js";
import { lowerSelect, orderedRows } from "./select.js";
import { combined } from "./set-operations.js";
import { valuesRows } from "./values.js";

function mentionsOf(name: string, node: SqlNode): number {
  const own = (node as TableNode).Table?.name[0]?.Identifier?.value;
  return childrenOf(node).reduce(
    (count: number, child) => count + mentionsOf(name, child),
    Number(own !== undefined && isSameName(own, name)),
  );
}

function withTables(context: Context, query: QueryNode, clause: NonNullable<QueryNode["with"]>): Context {
  const { source } = context;
  allowOnly(source, clause, ["cte_tables"]);
  const defined = new Set<string>();
  let { tables } = context;
  for (const table of clause.cte_tables) {
    // Either way the optimizer decides whether to store it, which changes no result.
    allowOnly(source, table, ["alias", "query", "materialized"]);
    const { name } = table.alias;
    const key = folded(name.value);
    if (defined.has(key)) source.refuse(name, `WITH defines ${name.value} twice.`, "Rename one of them.");
    defined.add(key);
    const rows = aliased(source, lowerQuery({ ...context, tables, implied: undefined }, table.query), table.alias);
    tables = new Map(tables).set(key, { ...rows, isUsedOnce: mentionsOf(key, query) === 1 });
  }
  return { ...context, tables };
}

/** A whole number, the token of a parameter, or nothing for NULL. */
function countOf(context: Context, node: SqlNode | undefined, place: string): unknown {
  if (!node) return undefined;
  const { source } = context;
  const given = interpolatedAt(source, node)?.value;
  if (!parameterOf(source.build, given)) {
    const { b } = new Clause({ ...context, outer: undefined }, { place, fields: [] }, node);
    const value = b.bind(node);
    return value.literal === "null" ? undefined : constantCount(b, value, place);
  }
  try {
    rowCountOf(source.build, given);
    return given;
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    return source.refuse(node, error.message, error.diagnostic.suggestion);
  }
}

function cut(context: Context, plan: Plan, { limit_clause: clause, fetch }: QueryNode): Plan {
  const { source } = context;
  const given = clause && (clause.LimitOffset ?? refuseForm(source, clause, clause));
  if (given) allowOnly(source, given, ["limit", "offset"]);
  if (fetch) allowOnly(source, fetch, ["quantity"]);
  if (fetch && given?.limit) source.refuse(given.limit, "A query cannot have both LIMIT and FETCH.", "Keep one.");
  const count = fetch && !fetch.quantity ? 1 : countOf(context, fetch?.quantity ?? given?.limit, "LIMIT");
  const start = countOf(context, given?.offset?.value, "OFFSET") ?? 0;
  if (typeof count === "number" && typeof start === "number")
    return sliced(source.build, plan, start, Math.min(start + count, Number.MAX_SAFE_INTEGER));
  const rest = sliced(source.build, plan, start, undefined);
  return count === undefined ? rest : limited(rest, rowCountOf(source.build, count));
}

function lowerBody(context: Context, body: Body): Rows {
  if (body.Select) return lowerSelect(context, body.Select, undefined);
  if (body.Query) return lowerQuery(context, body.Query);
  if (body.Values) return valuesRows(context, body.Values);
  const operation = body.SetOperation ?? refuseForm(context.source, body, body);
  return combined(context, operation, (part) => lowerBody({ ...context, implied: undefined }, part));
}

export function lowerQuery(around: Context, query: QueryNode): Rows {
  allowOnly(around.source, query, ["with", "body", "order_by", "limit_clause", "fetch"]);
  const context = query.with ? withTables(around, query, query.with) : around;
  const { body, order_by: order } = query;
  const { plan, fields } = body.Select
    ? lowerSelect(context, body.Select, order)
    : orderedRows(context, lowerBody(context, body), query);
  return { plan: cut(context, plan, query), fields };
}
