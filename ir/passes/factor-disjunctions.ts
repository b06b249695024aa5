import { and, or } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { argsOf } from "../expr/simplify.js";
import { hasLoop, postOrder } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { mapTrees, rewritePlan } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { split } from "./predicates.js";

function factor(condition: Expr): Expr {
  const isArm = (node: Expr): boolean => !argsOf(node, "or");
  if (isArm(condition) || hasLoop([condition])) return condition;
  const arms = postOrder([condition], isArm)
    .filter(isArm)
    .map((arm) => split(arm));
  const common = arms[0]!.filter((each) => arms.every((arm) => arm.includes(each)));
  if (common.length === 0) return condition;
  return and(...common, or(...arms.map((arm) => and(...arm.filter((each) => !common.includes(each))))));
}

export function factored(predicate: Expr): Expr {
  return and(...split(predicate).map(factor));
}

function factorIn(plan: Plan): Plan {
  if (plan.kind === "filter") return { ...plan, predicate: factored(plan.predicate) };
  return plan.kind === "join" ? { ...plan, condition: factored(plan.condition) } : plan;
}

/** `(a && b) || (a && c)` becomes `a && (b || c)`, so that `a` can move on its own or be a join's key. */
export const factorDisjunctions: Pass<Query> = {
  name: "factor-disjunctions",
  run: (query) => mapTrees(query, (tree) => rewritePlan(tree, factorIn)),
};
