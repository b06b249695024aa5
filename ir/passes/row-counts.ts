// What the structure of a plan proves about its rows, whatever the data.
import { TRUE } from "../expr/build.js";
import type { Column } from "../expr/node.js";
import type { Join, Plan } from "../plan/nodes.js";
import { sourceOf } from "./predicates.js";

/** Whether no two rows are equal in all of `columns`. Of no columns, it says that there is at most one row. */
export function isUniqueOn(plan: Plan, columns: readonly Column[]): boolean {
  switch (plan.kind) {
    case "aggregate":
      return plan.keys.every((key) => columns.includes(key));
    case "project": {
      const sources = plan.define.flatMap((each) => (columns.includes(each.column) && sourceOf(each)) || []);
      return isUniqueOn(plan.input, [...columns, ...sources]);
    }
    case "repeat":
      return columns.includes(plan.index) && isUniqueOn(plan.input, columns);
    case "mapBatches":
      return false;
    case "join":
      return (plan.how === "semi" || plan.how === "anti" || plan.how === "mark") && isUniqueOn(plan.left, columns);
    default:
      return "input" in plan && isUniqueOn(plan.input, columns);
  }
}

export function matchesAtMostOnce({ right, keys }: Join): boolean {
  return isUniqueOn(
    right,
    keys.map((key) => key.right),
  );
}

function hasExactlyOneRow(plan: Plan): boolean {
  return plan.kind === "project" ? hasExactlyOneRow(plan.input) : plan.kind === "aggregate" && plan.keys.length === 0;
}

/** Whether a join gives at least one row for each of its left side. */
export function keepsLeftRows({ how, keys, condition, right }: Join): boolean {
  if (how === "inner") return keys.length === 0 && condition === TRUE && hasExactlyOneRow(right);
  return how === "left" || how === "mark";
}
