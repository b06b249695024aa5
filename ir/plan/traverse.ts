import type { Column, Expr } from "../expr/node.js";
import type { Check, Definition, Plan } from "./nodes.js";

export function inputsOf(plan: Plan): Plan[] {
  return plan.kind === "scan" ? [] : [plan.input];
}

export function mapInputs(plan: Plan, map: (input: Plan) => Plan): Plan {
  return plan.kind === "scan" ? plan : { ...plan, input: map(plan.input) };
}

/** Rewrites every node, inputs first. */
export function rewritePlan(plan: Plan, rewrite: (node: Plan) => Plan): Plan {
  return rewrite(mapInputs(plan, (input) => rewritePlan(input, rewrite)));
}

/** The columns that a node gives. */
export function schemaOf(plan: Plan): readonly Column[] {
  switch (plan.kind) {
    case "scan":
      return plan.columns;
    case "project":
      return [...plan.keep, ...plan.define.map(({ column }) => column)];
    case "aggregate":
      return [...plan.keys, ...plan.measures.map(({ column }) => column)];
    default:
      return schemaOf(plan.input);
  }
}

export function exprsOfDefinitions(definitions: readonly Definition[]): Expr[] {
  return definitions.flatMap(({ value, valid }) => [value, valid]);
}

export function exprsOfChecks(checks: readonly Check[]): Expr[] {
  return checks.flatMap(({ when, message }) => [when, ...message.flatMap((part) => [part.when, part.value])]);
}

export function mapDefinition({ column, value, valid }: Definition, map: (expr: Expr) => Expr): Definition {
  return { column, value: map(value), valid: map(valid) };
}

export function mapCheck(check: Check, map: (expr: Expr) => Expr): Check {
  const message = check.message.map((part) => ({ when: map(part.when), value: map(part.value) }));
  return { ...check, when: map(check.when), message };
}

/** The expressions of one node, without those of its inputs. */
export function exprsOfPlan(plan: Plan): Expr[] {
  if (plan.kind === "filter") return [plan.predicate];
  if (plan.kind === "project") return exprsOfDefinitions(plan.define);
  return plan.kind === "guard" ? exprsOfChecks(plan.checks) : [];
}

export function mapPlanExprs(plan: Plan, map: (expr: Expr) => Expr): Plan {
  if (plan.kind === "filter") return { ...plan, predicate: map(plan.predicate) };
  if (plan.kind === "project") return { ...plan, define: plan.define.map((each) => mapDefinition(each, map)) };
  return plan.kind === "guard" ? { ...plan, checks: plan.checks.map((each) => mapCheck(each, map)) } : plan;
}
