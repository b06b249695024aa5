// The optimizer moves no filter past a step that can fail. SQL may, so WHERE spares the steps in FROM the rows it drops.
import { columnsOf } from "../../../ir/expr/traverse.js";
import type { Expr } from "../../../ir/expr/node.js";
import { canThrow } from "../../../ir/passes/effects.js";
import { filtered, readsOnly } from "../../../ir/passes/predicates.js";
import { inliner } from "../../../ir/pipeline/flow.js";
import type { Definition, Plan } from "../../../ir/plan/nodes.js";
import { inputsOf, mapInputs, schemaOf } from "../../../ir/plan/traverse.js";

const tables = new WeakSet<Plan>();

/** Notes a plan that must stay whole: a frame keeps its own meaning, and a table that is used twice is computed once. */
export function markAsTable(plan: Plan): void {
  tables.add(plan);
}

const isPassable = ({ kind }: Plan): boolean => ["project", "filter", "guard", "join"].includes(kind);
const isPlain = (plan: Plan): boolean => tables.has(plan) || (isPassable(plan) && inputsOf(plan).every(isPlain));

/** Repeats predicates, which cannot fail, on the tables that they read, if something above those can. */
export function spared(plan: Plan, given: readonly Expr[], isAtRisk: boolean = false): Plan {
  const predicates = given.filter((each) => columnsOf([each]).size > 0 && readsOnly(each, schemaOf(plan)));
  if (predicates.length === 0) return plan;
  if (tables.has(plan)) return isAtRisk ? filtered(plan, predicates) : plan;
  // A join for a correlated subquery may read its left side again on its right, under an aggregate.
  if (!isPassable(plan) || (plan.kind === "join" && !isPlain(plan.right))) return plan;
  // Any other value is arbitrary until its checks have run.
  const isCopy = ({ value, valid }: Definition): boolean =>
    [value, valid].every(({ kind }) => kind === "column" || kind === "constant");
  const below = plan.kind === "project" ? predicates.map(inliner(plan.define.filter(isCopy))) : predicates;
  const result = mapInputs(plan, (input) => spared(input, below, isAtRisk || canThrow(plan)));
  return inputsOf(result).every((input, at) => input === inputsOf(plan)[at]) ? plan : result;
}
