// Queries may share an expression and have it on different lines. So each step of a frame has a table of its own, and a
// query's table is made of those of its steps.
import { isInput } from "../../runtime/contract/manifest.js";
import { lookUpOrigin, marked, originOf, tracing, type Origin, type OriginTable } from "../origins.js";
import type { Join, Plan, Query } from "./nodes.js";
import { exprsOfPlan, inputsOf, nodesOf } from "./traverse.js";

/** It lies on the node, so that it stays on a copy, such as one that is given statistics. */
const STEP_TABLE = Symbol("step table");
const stepTableOf = (plan: Plan): OriginTable | undefined => (plan as { [STEP_TABLE]?: OriginTable })[STEP_TABLE];

let recordings = 0;

export function isRecordingLambdas(): boolean {
  return recordings > 0;
}

/** Does work whose plans keep the lines inside their lambdas. Otherwise all of a lambda has the line of its step. */
export async function recordingOrigins<T>(work: () => Promise<T>): Promise<T> {
  recordings++;
  try {
    return await work();
  } finally {
    recordings--;
  }
}

/** Gives the current line to the nodes of a plan that have none. */
export function markPlan<Node extends Plan>(plan: Node): Node {
  const pending: Plan[] = [plan];
  // All queries share the scan of one row.
  const isNew = (node: Plan): boolean => !originOf(node) && (node.kind !== "scan" || isInput(node.table));
  for (const node of pending) if (isNew(node) && originOf(marked(node))) pending.push(...inputsOf(node));
  return plan;
}

/** Runs one step of a frame. */
export function tracedStep<Result extends { readonly plan: Plan } | undefined>(
  locate: () => Origin | undefined,
  step: () => Result,
): Result {
  const table: OriginTable = new Map();
  return tracing(table, locate(), () => {
    const result = step();
    if (result)
      Object.assign(markPlan(result.plan), { [STEP_TABLE]: new Map([...table, ...(stepTableOf(result.plan) ?? [])]) });
    return result;
  });
}

/** The optimizer makes new joins, which are known by the names of their keys: in pairs, or failing that singly. */
function namesOf({ keys }: Join): string[] {
  const pairs = keys.map(({ left, right }) => [left.name, right.name].sort());
  return [...pairs, ...pairs.flat()].map((names) => JSON.stringify(names));
}

/** Runs code that optimizes a query or generates its code, and keeps its lines. */
export function tracingQuery<T>(query: Query, run: () => T): T {
  const table: OriginTable = new Map();
  for (const node of nodesOf(query.plan)) {
    const origin = originOf(node);
    if (origin && node.kind === "join") for (const name of namesOf(node)) table.set(name, origin);
    for (const [key, line] of stepTableOf(node) ?? []) table.set(key, line);
  }
  return tracing(table, undefined, run);
}

export function originOfPlan(plan: Plan): Origin | undefined {
  const keys = [...(plan.kind === "join" ? namesOf(plan) : []), ...exprsOfPlan(plan)];
  const found = keys.map(lookUpOrigin).find((each) => each);
  // Filters are split and merged, so their predicates say more than their steps.
  return plan.kind === "filter" ? (found ?? originOf(plan)) : (originOf(plan) ?? found);
}
