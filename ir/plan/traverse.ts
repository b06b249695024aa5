import type { Column, Expr } from "../expr/node.js";
import { columnsOf } from "../expr/traverse.js";
import type { Plan, Query } from "./nodes.js";
import { operatorOf } from "./operators/index.js";

export function inputsOf(plan: Plan): readonly Plan[] {
  return operatorOf(plan).inputs(plan);
}

export function mapInputs<Node extends Plan>(plan: Node, map: (input: Plan) => Plan): Node {
  return operatorOf(plan).withInputs(
    plan,
    inputsOf(plan).map((input) => map(input)),
  );
}

/** Rewrites every node, inputs first. */
export function rewritePlan(plan: Plan, rewrite: (node: Plan) => Plan): Plan {
  return rewrite(mapInputs(plan, (input) => rewritePlan(input, rewrite)));
}

/** Maps each tree of a query: the shared ones in order, then the main one. */
export function mapTrees(query: Query, map: (tree: Plan) => Plan): Query {
  return { ...query, shared: query.shared?.map((tree) => map(tree)), plan: map(query.plan) };
}

/** Each node once, however often it is used. */
export function nodesOf(plan: Plan): Plan[] {
  const nodes = new Set([plan]);
  for (const node of nodes) for (const input of inputsOf(node)) nodes.add(input);
  return [...nodes];
}

const schemas = new WeakMap<Plan, readonly Column[]>();

/** The columns that a node gives. */
export function schemaOf(plan: Plan): readonly Column[] {
  if (!schemas.has(plan)) schemas.set(plan, operatorOf(plan).schema(plan, inputsOf(plan).map(schemaOf)));
  return schemas.get(plan)!;
}

/** The expressions of one node, without those of its inputs. */
export function exprsOfPlan(plan: Plan): readonly Expr[] {
  return operatorOf(plan).exprs?.(plan) ?? [];
}

/** The columns of its inputs that a node reads or names. */
export function columnsUsedBy(plan: Plan): Column[] {
  return [...(operatorOf(plan).uses?.(plan) ?? []), ...columnsOf(exprsOfPlan(plan))];
}

export function mapPlanExprs<Node extends Plan>(plan: Node, expr: (expr: Expr) => Expr): Node {
  return operatorOf(plan).rewrite(plan, { column: (column) => column, expr });
}
