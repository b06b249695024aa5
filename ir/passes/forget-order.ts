import type { Plan, Query } from "../plan/nodes.js";
import { mapInputs, mapTrees } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { canThrow } from "./effects.js";
import { isUniqueOn } from "./row-counts.js";

const ORDER_FREE_MEASURES: readonly string[] = [
  ...["count", "sumOfCounts", "countDistinct", "approxCountDistinct", "sum", "mean", "min", "max"],
  ...["any", "all", "quantile", "variance", "stddev", "covariance", "correlation"],
];

/** Whether the order of a node's input shows, given whether that of its own rows does. */
function showsInputOrder(plan: Plan, isShown: boolean): boolean {
  if (plan.kind === "aggregate") return !plan.measures.every(({ name }) => ORDER_FREE_MEASURES.includes(name));
  // A guard shows it too, by which row fails first.
  return isShown || !["filter", "project", "repeat", "concat"].includes(plan.kind);
}

function forget(plan: Plan, isShown: boolean): Plan {
  if (plan.kind === "sort" && plan.limit === undefined && !isShown) return forget(plan.input, false);
  if (plan.kind === "window" && !isShown) return { ...plan, anyOrder: true, input: forget(plan.input, true) };
  if (plan.kind !== "join") return mapInputs(plan, (input) => forget(input, showsInputOrder(plan, isShown)));
  const showsLeft = plan.ordered && (isShown || canThrow(plan));
  // An ordered join builds its right side at once, which is the best that it can do with a single row.
  const ordered = showsLeft || (plan.ordered && isUniqueOn(plan.right, []));
  return { ...plan, ordered, left: forget(plan.left, showsLeft), right: forget(plan.right, canThrow(plan)) };
}

/** Drops a sort whose order nothing sees, frees such a join to build its smaller side, and marks such a window. */
export const forgetOrder: Pass<Query> = {
  name: "forget-order",
  run: (query) => mapTrees(query, (tree) => forget(tree, true)),
};
