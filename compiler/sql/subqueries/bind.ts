// A subquery in an expression becomes columns that a join adds to the rows.
import { and, call, int, not, or, readColumn, string, TRUE } from "../../../ir/expr/build.js";
import { newColumn, type Column, type Expr } from "../../../ir/expr/node.js";
import { columnsOf, hasLoop } from "../../../ir/expr/traverse.js";
import { filtered, partition } from "../../../ir/passes/predicates.js";
import { isUniqueOn } from "../../../ir/passes/row-counts.js";
import type { Check, Plan } from "../../../ir/plan/nodes.js";
import { exprsOfChecks, exprsOfDefinitions } from "../../../ir/plan/parts.js";
import { schemaOf } from "../../../ir/plan/traverse.js";
import type { Build } from "../../frontend/build.js";
import { extended, validOf } from "../../frontend/plan/columns.js";
import { productOf } from "../../frontend/plan/join-keys.js";
import { aggregated, measureOf } from "../../frontend/plan/measures.js";
import { ONE_ROW_SCAN } from "../../frontend/plan/ranges.js";
import { ascending, descending, limited, sorted } from "../../frontend/plan/row-order.js";
import { withOneRow } from "../../frontend/plan/scalars.js";
import { guarded } from "../../frontend/plan/steps.js";
import type { Clause } from "../clause.js";
import { Binder, booleanOf, compare, isFalse, isTrue, negated, sqlValueOf, threeValued } from "../expr/index.js";
import type { Comparison, SqlNode, SqlValue } from "../expr/index.js";
import { valueOfField, type Rows } from "../rows.js";
import { formOf, withoutParentheses, type QueryNode } from "../text/ast.js";
import { allowOnly } from "../text/unsupported.js";
import { decorrelated, withTotals } from "./decorrelate.js";
import { freeColumnsOf, outerColumnsOf } from "./free-columns.js";

const COMPARISONS: Readonly<Record<string, readonly [Comparison, opposite: Comparison]>> = {
  ...{ Eq: ["=", "<>"], NotEq: ["<>", "="], Lt: ["<", ">="] },
  ...{ LtEq: ["<=", ">"], Gt: [">", "<="], GtEq: [">=", "<"] },
};

/** Whether the rows come from a sort. Only then is it worth a slower join to keep their order. */
function isSorted(plan: Plan): boolean {
  if (plan.kind === "join") return plan.ordered && isSorted(plan.left);
  return plan.kind === "sort" || (plan.kind !== "aggregate" && "input" in plan && isSorted(plan.input));
}

function isOneRow(plan: Plan): boolean {
  if (plan.kind === "project" || plan.kind === "guard") return isOneRow(plan.input);
  return plan === ONE_ROW_SCAN || (plan.kind === "aggregate" && plan.keys.length === 0);
}

/** What `inner` computes from its totals is computed on the outer rows, which is right for those with no match too. */
function withRow(build: Build, outer: Plan, inner: Plan): Plan {
  if (inner === ONE_ROW_SCAN) return outer;
  if (inner.kind === "project" && (inner.input === ONE_ROW_SCAN || outerColumnsOf(inner, outer).length > 0))
    return extended(withRow(build, outer, inner.input), inner.define);
  if (outerColumnsOf(inner, outer).length === 0) return withOneRow(outer, inner);
  if (inner.kind === "guard") return guarded(withRow(build, outer, inner.input), inner.checks);
  if (inner.kind !== "aggregate") throw new Error(`internal: a ${inner.kind} is not one row`);
  return withTotals(build, outer, inner, isSorted(outer));
}

/** Makes columns of a plan of one row readable in the clause. */
function lookUpRow({ context, lookups }: Clause, inner: Plan, gives: readonly Column[]): void {
  const attach = (outer: Plan): Plan => {
    const input = withRow(context.source.build, outer, inner);
    return { kind: "project", input, keep: [...schemaOf(outer), ...gives], define: [] };
  };
  lookups.push({ reads: [...freeColumnsOf(inner)], gives, attach });
}

/** Whether the plan has a row that meets a condition. */
function lookUpMatch({ context, lookups }: Clause, inner: Plan, condition: Expr): Expr {
  const mark = newColumn("matched", { kind: "bool", nullable: false });
  const compared = [...columnsOf([condition])].filter((column) => !schemaOf(inner).includes(column));
  const attach = (outer: Plan): Plan => {
    const join = { ...productOf(outer, inner), how: "mark", mark, condition, ordered: isSorted(outer) } as const;
    return decorrelated(context.source.build, join);
  };
  lookups.push({ reads: [...freeColumnsOf(inner), ...compared], gives: [mark], attach });
  return readColumn(mark);
}

function rowsOfWidth(clause: Clause, query: QueryNode, width: number): Rows {
  const rows = clause.subquery(query);
  if (rows.fields.length === width) return rows;
  const message = `This subquery gives ${rows.fields.length} columns, where ${width} ${width > 1 ? "are" : "is"} needed.`;
  return clause.context.source.refuse(query, message, "Change the list after its SELECT.", "mismatchedColumns");
}

function scalar(clause: Clause, query: QueryNode): SqlValue {
  const { build } = clause.context.source;
  const { plan, fields } = rowsOfWidth(clause, query, 1);
  const { column } = fields[0]!;
  if (isOneRow(plan)) {
    lookUpRow(clause, plan, [column]);
    return sqlValueOf(column);
  }
  const [first, count] = [measureOf(build, "firstRow", column, false), measureOf(build, "count", undefined, false)];
  const isSingle = isUniqueOn(plan, []) || (plan.kind === "limit" && plan.count === 1);
  const several: Check = {
    when: call("lt", int(1), readColumn(count.column)),
    name: "RangeError",
    message: [{ when: TRUE, value: string("A subquery that is used as a value gave more than one row") }],
    position: clause.b.position,
  };
  const row = isSingle ? aggregated(plan, [], [first]) : guarded(aggregated(plan, [], [first, count]), [several]);
  lookUpRow(clause, row, [first.column]);
  return sqlValueOf(first.column);
}

function exists(clause: Clause, query: QueryNode): SqlValue {
  let { plan } = clause.subquery(query);
  const keepsARow = (node: Plan): boolean =>
    node.kind === "project" ||
    node.kind === "sort" ||
    (node.kind === "limit" && typeof node.count === "number" && node.count > 0);
  while (keepsARow(plan) && "input" in plan) plan = plan.input;
  const rows: Plan = { kind: "project", input: plan, keep: [], define: [] };
  return booleanOf(lookUpMatch(clause, freeColumnsOf(plan).size > 0 ? rows : limited(rows, 1), TRUE));
}

/** A value with a loop is no key of a join, but a column that holds it is. */
function operandOf(clause: Clause, node: SqlNode): SqlValue {
  const value = clause.b.bind(node);
  if (!hasLoop([value.value, value.valid])) return value;
  const own = new Binder(clause, node);
  const column = own.store("operand", value);
  clause.b.checks.push(...own.checks.map((check) => ({ ...check, when: and(clause.b.path, check.when) })));
  const reads = [...columnsOf(exprsOfDefinitions(own.definitions))];
  clause.lookups.push({ reads, gives: [column], attach: (plan) => extended(plan, own.definitions) });
  return sqlValueOf(column);
}

/** Whether any comparison of one value with the rows is null. Counting spares a join without keys. */
function meetsNull(clause: Clause, plan: Plan, operand: SqlValue, column: Column): Expr {
  const { build } = clause.context.source;
  const counts = [measureOf(build, "count", undefined, false), measureOf(build, "count", column, false)];
  lookUpRow(
    clause,
    aggregated(plan, [], counts),
    counts.map((count) => count.column),
  );
  const [rows, values] = counts.map((count) => readColumn(count.column)) as [Expr, Expr];
  return or(and(not(operand.valid), call("lt", int(0), rows)), call("lt", values, rows));
}

/** The one row that settles an inequality, if the rows are the same for every outer row. */
function candidatesOf(plan: Plan, op: Comparison, column: Column): Plan {
  if (op === "=" || op === "<>" || freeColumnsOf(plan).size > 0) return plan;
  const order = op.startsWith(">") ? ascending(column) : descending(column);
  return limited(sorted(filtered(plan, [validOf(column)]), [order]), 1);
}

/** `left op ANY (query)`: true if a comparison is, and else null if one is. */
function anyOf(clause: Clause, left: SqlNode, op: Comparison, query: QueryNode): SqlValue {
  const tuple = op === "=" ? formOf(withoutParentheses(left)).Tuple : undefined;
  const operands = (tuple ?? [left]).map((node) => operandOf(clause, node));
  const rows = rowsOfWidth(clause, query, operands.length);
  const own = new Binder(clause, clause.b.site);
  const tests = operands.map((operand, at) => compare(own, op, operand, valueOfField(rows.fields[at]!)));
  const readsRows = (check: Check): boolean =>
    [...columnsOf(exprsOfChecks([check]))].some((column) => schemaOf(rows.plan).includes(column));
  const [inner, outer] = partition(own.checks, readsRows);
  clause.b.checks.push(...outer.map((check) => ({ ...check, when: and(clause.b.path, check.when) })));
  const plan = guarded(rows.plan, inner);

  const { column } = rows.fields[0]!;
  const mayBeNull = (): Expr =>
    tuple
      ? lookUpMatch(clause, plan, and(...tests.map((test) => not(isFalse(test)))))
      : meetsNull(clause, plan, operands[0]!, column);
  const doubt = tests.every(({ valid }) => valid === TRUE) ? undefined : mayBeNull();
  const match = lookUpMatch(clause, candidatesOf(plan, op, column), and(...tests.map(isTrue)));
  return doubt ? threeValued(match, and(not(match), not(doubt)), or(match, not(doubt))) : booleanOf(match);
}

export function bindSubquery(clause: Clause, node: SqlNode): SqlValue | undefined {
  const { source } = clause.context;
  const { Subquery, Exists, In, AnyOp, AllOp } = formOf(node);
  const signed = (value: SqlValue, isNegated: boolean): SqlValue => (isNegated ? negated(value) : value);
  if (Subquery) return scalar(clause, Subquery);
  if (Exists) return signed(exists(clause, Exists.subquery), Exists.negated);
  if (In?.target.Subquery) {
    allowOnly(source, In, ["expr", "target", "negated"]);
    return signed(anyOf(clause, In.expr, "=", In.target.Subquery), In.negated);
  }
  const quantified = AnyOp ?? AllOp;
  const query = quantified && formOf(withoutParentheses(quantified.right)).Subquery;
  if (!query) return undefined;
  const ops =
    COMPARISONS[quantified.compare_op] ??
    clause.b.refuse("ANY and ALL need a comparison.", "Use =, <>, < or the like.");
  return signed(anyOf(clause, quantified.left, ops[AllOp ? 1 : 0], query), !!AllOp);
}
