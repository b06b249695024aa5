import { FALSE, readColumn, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { substituter } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { mapPlanExprs, mapTrees, rewritePlan } from "../plan/traverse.js";
import type { Pass } from "../verify.js";

/**
 * Carries constant columns into the steps that read them, and drops the steps that this settles.
 * Within one expression, constants are folded as it is built.
 */
export const foldConstants: Pass<Query> = {
  name: "fold-constants",
  run(query) {
    const constants = new Map<Expr, Expr>();

    function fold(original: Plan): Plan {
      const plan = mapPlanExprs(original, substituter(constants));
      if (plan.kind === "filter" && plan.predicate === TRUE) return plan.input;
      if (plan.kind === "guard") {
        const checks = plan.checks.filter(({ when }) => when !== FALSE);
        return checks.length > 0 ? { ...plan, checks } : plan.input;
      }
      for (const { column, value, valid } of plan.kind === "project" ? plan.define : []) {
        if (value.kind === "constant") constants.set(readColumn(column), value);
        if (valid.kind === "constant" && column.type.nullable) constants.set(readColumn(column, "valid"), valid);
      }
      return plan;
    }

    return mapTrees(query, (tree) => rewritePlan(tree, fold));
  },
};
