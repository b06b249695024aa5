import type { Count, Plan, Query, SortKey } from "../plan/nodes.js";
import { mapInputs, mapTrees, schemaOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { canThrow, canThrowWithin } from "./effects.js";
import { keepsLeftRows } from "./row-counts.js";

/** Only the first `count` rows are wanted, after a sort by `keys` if there are any. */
interface Head {
  readonly count: Count;
  readonly keys: readonly SortKey[];
}

function headOf(plan: Plan, { count, keys }: Head): Plan {
  const input: Plan = keys.length > 0 ? { kind: "sort", input: plan, keys } : plan;
  return canThrowWithin(plan) ? plan : { kind: "limit", input, count };
}

/** The plan, without rows that cannot be in its head. It may still give more. */
function shortened(plan: Plan, head: Head): Plan {
  const hasKeys = (input: Plan): boolean => head.keys.every(({ column }) => schemaOf(input).includes(column));
  if (plan.kind === "project" && hasKeys(plan.input)) return { ...plan, input: shortened(plan.input, head) };
  if (plan.kind === "join" && keepsLeftRows(plan) && !canThrow(plan) && hasKeys(plan.left))
    return { ...plan, left: headOf(plan.left, head) };
  if (head.keys.length > 0) return plan;
  if (plan.kind === "sort" && plan.limit === undefined)
    return { ...plan, input: shortened(plan.input, { ...head, keys: plan.keys }) };
  if (plan.kind === "concat") return mapInputs(plan, (part) => (streams(part) ? part : headOf(part, head)));
  const isLonger = plan.kind === "limit" && typeof plan.count === "number" && typeof head.count === "number";
  return isLonger && head.count < plan.count && !canThrowWithin(plan) ? { ...plan, count: head.count } : plan;
}

/** Such a plan stops by itself when no more rows are asked for. */
function streams(plan: Plan): boolean {
  return plan.kind === "filter" || plan.kind === "project" ? streams(plan.input) : plan.kind === "scan";
}

function push(plan: Plan): Plan {
  const head = plan.kind === "limit" && { count: plan.count, keys: [] };
  return mapInputs(plan, (input) => push(head ? shortened(input, head) : input));
}

/** Repeats a limit, with the sort before it, in each part of a concat and on the side of a join that loses no row. */
export const pushLimits: Pass<Query> = {
  name: "push-limits",
  run: (query) => mapTrees(query, push),
};
