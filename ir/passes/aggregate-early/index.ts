import { hasLoop } from "../../expr/traverse.js";
import { inliner } from "../../pipeline/flow.js";
import type { Definition, Plan, Query } from "../../plan/nodes.js";
import type { Aggregate } from "../../plan/operators/aggregate.js";
import { mapDefinition } from "../../plan/parts.js";
import { exprsOfPlan, mapTrees, rewritePlan } from "../../plan/traverse.js";
import { Estimator } from "../../statistics/estimate.js";
import type { Pass } from "../../verify.js";
import { isReorderable } from "../join-order/graph.js";
import { isUniqueOn } from "../row-counts.js";
import { belowInnerJoins } from "./inner.js";
import { belowLeftJoin } from "./left.js";
import { canSplit, type Rewrite } from "./partials.js";

/** With statistics, the early groups must be at most this share of their rows. */
const MOST_GROUPS = 0.8;
/** And the joins that come later must not have dropped more than all but this share of those rows. */
const FEWEST_MATCHES = 0.5;

/** What lies under some projections, and the columns that those compute, in terms of it. */
function underProjections(plan: Plan): { below: Plan; computed: Definition[] } {
  if (plan.kind !== "project" || hasLoop(exprsOfPlan(plan))) return { below: plan, computed: [] };
  const { below, computed } = underProjections(plan.input);
  return { below, computed: [...computed, ...plan.define.map((each) => mapDefinition(each, inliner(computed)))] };
}

function rewriteOf(whole: Aggregate): Rewrite | undefined {
  if (whole.keys.length === 0 || whole.measures.length === 0 || !whole.measures.every(canSplit)) return undefined;
  const { below, computed } = underProjections(whole.input);
  if (below.kind === "join" && below.how === "left") return belowLeftJoin(whole, computed, below);
  return isReorderable(below) ? belowInnerJoins(whole, computed, below) : undefined;
}

function pays(whole: Aggregate, partial: Aggregate, estimator: Estimator): boolean {
  if (isUniqueOn(partial.input, partial.keys)) return false;
  const [joined, rows, groups] = [whole.input, partial.input, partial].map((plan) => estimator.of(plan).rows?.value);
  if (joined === undefined || rows === undefined || groups === undefined) return true;
  return groups <= rows * MOST_GROUPS && joined >= rows * FEWEST_MATCHES;
}

/** Where a join's key is among a group's keys, groups the measured rows first, so that the join gives a row for each group. */
export const aggregateEarly: Pass<Query> = {
  name: "aggregate-early",
  run(query) {
    const estimator = new Estimator(query.shared);
    function rewrite(plan: Plan): Plan {
      if (plan.kind !== "aggregate") return plan;
      const found = rewriteOf(plan);
      return found && pays(plan, found.partial, estimator) ? found.total : plan;
    }
    return mapTrees(query, (tree) => rewritePlan(tree, rewrite));
  },
};
