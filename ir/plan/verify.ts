import type { Column, Expr } from "../expr/node.js";
import { columnsOf, freeVariablesOf } from "../expr/traverse.js";
import { ensure } from "../verify.js";
import type { Plan, Query } from "./nodes.js";
import { operatorOf } from "./operators/index.js";
import { columnsUsedBy, exprsOfPlan, inputsOf, nodesOf, schemaOf } from "./traverse.js";

function verifyVisible(where: string, used: Iterable<Column>, available: readonly Column[]): void {
  const visible = new Set(available);
  for (const column of used) ensure(visible.has(column), `${where} uses ${column.name}, which its input lacks`);
}

export function verifyExprs(where: string, exprs: readonly Expr[], available: readonly Column[]): void {
  verifyVisible(where, columnsOf(exprs), available);
  const free = freeVariablesOf(exprs);
  ensure(!exprs.some((expr) => free.has(expr)), `${where} uses a loop variable outside its loop`);
}

function verifyNode(plan: Plan, shared: readonly Plan[]): void {
  const available = inputsOf(plan).flatMap(schemaOf);
  verifyExprs(plan.kind, exprsOfPlan(plan), available);
  verifyVisible(plan.kind, columnsUsedBy(plan), available);
  for (const columns of [available, schemaOf(plan)])
    ensure(new Set(columns).size === columns.length, `${plan.kind} has a column twice`);
  if (plan.kind === "reuse") {
    ensure(plan.index < shared.length, "reuse reads a plan that comes later");
    verifyVisible(
      "reuse",
      plan.copies.map(({ source }) => source),
      schemaOf(shared[plan.index]!),
    );
  }
  operatorOf(plan).verify?.(plan);
}

export function verifyPlan({ shared = [], plan, outputs }: Query): void {
  [...shared, plan].forEach((tree, index) => nodesOf(tree).forEach((node) => verifyNode(node, shared.slice(0, index))));
  verifyVisible(
    "the result",
    outputs.map(({ column }) => column),
    schemaOf(plan),
  );
  ensure(new Set(outputs.map(({ name }) => name)).size === outputs.length, "the result has a name twice");
}
