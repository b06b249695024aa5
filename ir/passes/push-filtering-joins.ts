import { TRUE } from "../expr/build.js";
import { hasLoop } from "../expr/traverse.js";
import type { Join, Plan, Query } from "../plan/nodes.js";
import { columnsUsedBy, mapTrees, nodesOf, rewritePlan, schemaOf } from "../plan/traverse.js";
import { Estimator } from "../statistics/estimate.js";
import type { Pass } from "../verify.js";
import { canThrow } from "./effects.js";
import type { Side } from "./predicates.js";
import { keepsLeftRows, matchesAtMostOnce } from "./row-counts.js";

/** A join that is expected to keep this share of a side's rows counts as keeping them all. */
const MOST_ROWS = 0.9;

/** Whether a join can only drop rows of its left side, never repeat them. */
function onlyFilters(join: Join): boolean {
  if (canThrow(join) || hasLoop([join.condition])) return false;
  return join.how === "semi" || join.how === "anti" || (join.how === "inner" && matchesAtMostOnce(join));
}

function hasFilter(plan: Plan): boolean {
  return nodesOf(plan).some(
    (node) =>
      ["filter", "limit", "reuse"].includes(node.kind) ||
      (node.kind === "join" && (node.how === "semi" || node.how === "anti" || node.condition !== TRUE)),
  );
}

/** Going first pays if `upper` is likely to drop rows and `lower` is not: it then tests no more rows than it would have. */
function pays(upper: Join, lower: Join, side: Side, estimator: Estimator): boolean {
  const [tested, joined, kept] = [lower[side], lower, { ...upper, left: lower }].map(
    (plan) => estimator.of(plan).rows?.value,
  );
  if (tested !== undefined && joined !== undefined && kept !== undefined)
    return joined >= tested * MOST_ROWS && kept < joined * MOST_ROWS;
  const isWholeMatch = lower.how === "inner" && lower.keys.length > 0 && lower.condition === TRUE;
  const lowerKeeps = keepsLeftRows(lower) || (isWholeMatch && !hasFilter(lower[side === "left" ? "right" : "left"]));
  return lowerKeeps && upper.how !== "anti" && (hasFilter(upper.right) || upper.condition !== TRUE);
}

/** `plan` with `join` applied below at least one of its joins, if that pays. */
function sunk(join: Join, plan: Plan, estimator: Estimator): Plan | undefined {
  const tested = columnsUsedBy(join).filter((column) => !schemaOf(join.right).includes(column));
  const hasTested = (input: Plan): boolean =>
    tested.length > 0 && tested.every((each) => schemaOf(input).includes(each));
  if (plan.kind === "project" && hasTested(plan.input)) {
    const input = sunk(join, plan.input, estimator);
    return input && { ...plan, input, keep: [...plan.keep, ...(join.how === "inner" ? schemaOf(join.right) : [])] };
  }
  if (plan.kind !== "join" || plan.how === "full" || canThrow(plan)) return undefined;
  const side = plan.how === "inner" && hasTested(plan.right) ? "right" : "left";
  if (!hasTested(plan[side]) || !pays(join, plan, side, estimator)) return undefined;
  return { ...plan, [side]: sunk(join, plan[side], estimator) ?? { ...join, left: plan[side] } };
}

/** Moves a semi or anti join, or one with a group's keys or a single row, to the input that it tests. */
export const pushFilteringJoins: Pass<Query> = {
  name: "push-filtering-joins",
  run(query) {
    const estimator = new Estimator(query.shared);
    const push = (plan: Plan): Plan =>
      (plan.kind === "join" && onlyFilters(plan) && sunk(plan, plan.left, estimator)) || plan;
    return mapTrees(query, (tree) => rewritePlan(tree, push));
  },
};
