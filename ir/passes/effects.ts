import type { Plan } from "../plan/nodes.js";
import { hasChecks } from "../plan/operators/aggregate.js";
import { nodesOf } from "../plan/traverse.js";

/** Whether the node itself runs code that can throw. It must see exactly the rows that it would as written. */
export function canThrow(plan: Plan): boolean {
  if (plan.kind === "aggregate") return plan.measures.some(hasChecks);
  if (plan.kind === "window") return plan.functions.some(hasChecks);
  return plan.kind === "guard" || plan.kind === "mapBatches" || (plan.kind === "join" && plan.checks.length > 0);
}

/** The same for a whole tree. A shared plan counts, as it runs only when something reads it. */
export function canThrowWithin(plan: Plan): boolean {
  return nodesOf(plan).some((node) => canThrow(node) || node.kind === "reuse");
}
