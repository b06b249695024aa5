// WHERE, HAVING, QUALIFY and ON. SQL leaves open in which order the parts of an AND run, so what can fail goes last.
import { FALSE, or, readColumn } from "../../../ir/expr/build.js";
import type { Column, Expr } from "../../../ir/expr/node.js";
import { argsOf } from "../../../ir/expr/simplify.js";
import { columnsOf, hasLoop, postOrder, substituter } from "../../../ir/expr/traverse.js";
import { filtered, partition, readsOnly, split } from "../../../ir/passes/predicates.js";
import type { Check, Plan } from "../../../ir/plan/nodes.js";
import { exprsOfChecks } from "../../../ir/plan/parts.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import { define, extended, validOf } from "../../frontend/plan/columns.js";
import { guarded } from "../../frontend/plan/steps.js";
import { Clause, withLookups, type Lookup, type Sight } from "../clause.js";
import type { SqlNode } from "../expr/index.js";
import { withReplaced, type Context, type Field, type Rows } from "../rows.js";
import { formOf, withoutParentheses } from "../text/ast.js";
import { spared } from "./sparing.js";

export interface Condition {
  readonly node: SqlNode;
  readonly predicate: Expr;
  readonly checks: readonly Check[];
  readonly lookups: readonly Lookup[];
  /** It may become the key of a join. Its checks must then run on each side, and not on every pair of rows. */
  readonly isLink: boolean;
}

function partsOf(node: SqlNode): SqlNode[] {
  const chain = formOf(withoutParentheses(node)).BinaryOp;
  return chain?.op === "And" ? [...partsOf(chain.left), ...partsOf(chain.right)] : [node];
}

function linksTables(predicate: Expr, fields: readonly Field[]): boolean {
  const tableOf = (read: Column): unknown => fields.find(({ column }) => column === read)?.table ?? read;
  const equates = (node: Expr): boolean => {
    const [left, right] = (argsOf(node, "eq") ?? []).map((side) => [...columnsOf([side])].map(tableOf));
    return !!left && left.length > 0 && right!.length > 0 && !left.some((table) => right!.includes(table));
  };
  const isOperand = (node: Expr): boolean => !argsOf(node, "and") && !argsOf(node, "or");
  return postOrder([predicate], isOperand).some(equates);
}

export function checkReadsOnly(check: Check, plan: Plan): boolean {
  return exprsOfChecks([check]).every((expr) => readsOnly(expr, schemaOf(plan)));
}

export function bindCondition(clause: Clause, node: SqlNode, predicate: Expr): Condition {
  const { outer } = clause.context;
  const isOuter = (check: Check): boolean => {
    const read = [...columnsOf(exprsOfChecks([check]))];
    return read.length > 0 && read.every((each) => outer!.fields.some(({ column }) => column === each));
  };
  const isLink = linksTables(predicate, clause.sight.fields);
  const [hoisted, checks] = partition(clause.b.checks, (check) => isLink && !!outer?.checks && isOuter(check));
  outer?.checks?.push(...hoisted);
  return { node, predicate, checks, isLink, lookups: clause.lookupsFor(predicate) };
}

export function bindConditions(context: Context, sight: Sight, whole: SqlNode | undefined): Condition[] {
  // A key of GROUP BY may itself be an AND.
  const nodes = !whole ? [] : sight.grouping ? [whole] : partsOf(whole);
  return nodes.map((node) => {
    const clause = new Clause(context, sight, node);
    return bindCondition(clause, node, clause.b.condition(node));
  });
}

/** Puts a check on the table that it reads, after those of `predicates` that this table can answer. */
function guardedEarly(plan: Plan, check: Check, predicates: readonly Expr[]): Plan {
  if (plan.kind === "join" && plan.how === "inner") {
    const side = (["left", "right"] as const).find((each) => checkReadsOnly(check, plan[each]));
    if (side) return { ...plan, [side]: guardedEarly(plan[side], check, predicates) };
  }
  const own = predicates.filter((each) => readsOnly(each, schemaOf(plan)));
  return guarded(filtered(plan, own), [check]);
}

export function filteredBy(input: Plan, conditions: readonly Condition[]): Plan {
  const loops = ({ predicate, checks }: Condition): boolean => hasLoop([predicate, ...exprsOfChecks(checks)]);
  const [late, early] = partition(conditions, (each) => each.lookups.length > 0 || (loops(each) && !each.isLink));
  const [links, others] = partition(early, (each) => each.checks.length > 0 && each.isLink);
  // A row that fails a check is let through to it, so that the filter is free to move below joins.
  const loose = split(...others.map(({ predicate, checks }) => or(predicate, ...checks.map(({ when }) => when))));
  const safe = split(...others.flatMap(({ predicate, checks }) => (checks.length === 0 ? [predicate] : [])));
  const checked = links
    .flatMap(({ checks }) => checks)
    .reduce((plan, check) => guardedEarly(plan, check, safe), spared(input, safe));
  const tested = (rows: Plan, { predicate, checks, lookups }: Condition): Plan =>
    filtered(guarded(withLookups(rows, lookups), checks), [predicate]);
  const [risky, sure] = partition(late, (each) => each.checks.length > 0 || loops(each));
  const kept = sure.reduce(tested, filtered(checked, [...loose, ...links.map(({ predicate }) => predicate)]));
  // The rest keep their order, so that a pattern can stand guard over a cast.
  return conditions.reduce((rows, each) => {
    if (risky.includes(each)) return tested(rows, each);
    return others.includes(each) ? guarded(rows, each.checks) : rows;
  }, kept);
}

/** The rows that pass. A column that cannot be null in them says so in its type. */
export function restricted({ plan, fields }: Rows, conditions: readonly Condition[]): Rows {
  const predicates = conditions.map(({ predicate }) => predicate);
  const read = columnsOf(predicates);
  const present = [...new Set(fields.map(({ column }) => column))].filter((column) => {
    if (!column.type.nullable || !read.has(column)) return false;
    return predicates.map(substituter(new Map([[validOf(column), FALSE]]))).includes(FALSE);
  });
  const copies = present.map((column) => define(column.name, column.type, readColumn(column)));
  const replacements = new Map(present.map((column, index) => [column, copies[index]!.column]));
  return {
    plan: extended(filteredBy(plan, conditions), copies),
    fields: present.length > 0 ? withReplaced(fields, replacements) : fields,
  };
}
