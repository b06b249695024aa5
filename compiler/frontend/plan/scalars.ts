import { TRUE } from "../../../ir/expr/build.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import type { Build } from "../build.js";
import { apartFrom } from "./columns.js";
import { productOf } from "./join-keys.js";
import { project, type Relation } from "./steps.js";

function hasOneRow(plan: Plan): boolean {
  switch (plan.kind) {
    case "aggregate":
      return plan.keys.length === 0 || hasOneRow(plan.input);
    case "project":
    case "guard":
    case "window":
    case "sort":
    case "number":
      return hasOneRow(plan.input);
    case "limit":
      return typeof plan.count === "number" && plan.count > 0 && hasOneRow(plan.input);
    case "join": {
      const isProduct = plan.how === "inner" && plan.keys.length === 0 && plan.condition === TRUE;
      return hasOneRow(plan.left) && (plan.how === "mark" || (isProduct && hasOneRow(plan.right)));
    }
    default:
      return false;
  }
}

/** Gives each row of `input` the columns of the one row of `scalars`. */
export function withOneRow(input: Plan, scalars: Plan): Plan {
  return { ...productOf(input, scalars), ordered: true };
}

export function scalarsStep(build: Build, input: Relation, given: Relation): Relation {
  if (!hasOneRow(given.plan)) {
    throw build.error(
      "notOneRow",
      "withScalars takes a frame of exactly one row, but this one may have none or several.",
      'Summarize it with agg, without groupBy or a later filter, or use join with how: "cross".',
    );
  }
  const scalars = apartFrom([input.plan], given);
  return project(withOneRow(input.plan, scalars.plan), new Map([...input.columns, ...scalars.columns]));
}
