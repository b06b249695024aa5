import { readColumn } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import type { Plan, Query } from "../plan/nodes.js";
import { mapTrees, rewritePlan } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { split } from "./predicates.js";

/** Beyond this, keeping the first rows of each partition is no faster than sorting it. */
const LARGEST_LIMIT = 1024;

/** The greatest value of one of `numbers` for which a condition can hold. */
function boundOf(condition: Expr, numbers: readonly Expr[]): number {
  if (condition.kind !== "call" || !["eq", "le", "lt"].includes(condition.op)) return Infinity;
  const { op, args } = condition;
  const [number, bound] = op === "eq" && args[0]!.kind === "constant" ? args.toReversed() : args;
  if (!numbers.includes(number!) || bound!.kind !== "constant") return Infinity;
  return Number(bound!.value) - (op === "lt" ? 1 : 0);
}

function limitUnder(plan: Plan): Plan {
  if (plan.kind !== "filter" || plan.input.kind !== "window") return plan;
  const { functions, limit } = plan.input;
  if (limit !== undefined || !functions.every(({ name }) => name === "rowNumber")) return plan;
  const numbers = functions.map(({ column }) => readColumn(column));
  const most = Math.min(...split(plan.predicate).map((condition) => boundOf(condition, numbers)));
  return most > 0 && most <= LARGEST_LIMIT ? { ...plan, input: { ...plan.input, limit: most } } : plan;
}

/** A window that only numbers rows, under a filter for the first few, keeps only those of each partition. */
export const limitWindows: Pass<Query> = {
  name: "limit-windows",
  run: (query) => mapTrees(query, (tree) => rewritePlan(tree, limitUnder)),
};
