import type { Count, Plan, Query } from "../plan/nodes.js";
import { mapTrees, rewritePlan } from "../plan/traverse.js";
import type { Pass } from "../verify.js";

function withLimitedSort(plan: Plan, limit: Count): Plan | undefined {
  if (plan.kind === "sort") return plan.limit === undefined ? { ...plan, limit } : undefined;
  if (plan.kind !== "project") return undefined;
  const input = withLimitedSort(plan.input, limit);
  return input && { ...plan, input };
}

/** A sort under a limit keeps only the rows that can still be among the first. */
export const topK: Pass<Query> = {
  name: "top-k",
  run: (query) =>
    mapTrees(query, (tree) =>
      rewritePlan(tree, (plan) => (plan.kind === "limit" && withLimitedSort(plan.input, plan.count)) || plan),
    ),
};
