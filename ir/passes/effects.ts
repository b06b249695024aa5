import type { Plan } from "../plan/nodes.js";

/** Whether the node itself runs a lambda that can throw. It must see exactly the rows that it would as written. */
export function canThrow(plan: Plan): boolean {
  return plan.kind === "guard" || (plan.kind === "join" && plan.checks.length > 0);
}
