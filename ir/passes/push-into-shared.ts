import { and, or, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { hasLoop } from "../expr/traverse.js";
import type { Plan, Query } from "../plan/nodes.js";
import { inputsOf } from "../plan/traverse.js";
import type { Pass } from "../verify.js";
import { factored } from "./factor-disjunctions.js";
import { renamer, split } from "./predicates.js";
import { pushInto } from "./push-predicates.js";

/** Notes, for each reader in a tree, the rows of its shared plan that it wants. */
function noteDemands(plan: Plan, parent: Plan | undefined, demands: readonly Expr[][]): void {
  for (const input of inputsOf(plan)) noteDemands(input, plan, demands);
  if (plan.kind !== "reuse") return;
  const conditions = parent?.kind === "filter" ? split(parent.predicate).filter((each) => !hasLoop([each])) : [TRUE];
  const [copies, sources] = [plan.copies.map(({ column }) => column), plan.copies.map(({ source }) => source)];
  demands[plan.index]!.push(renamer(copies, sources)(and(...conditions)));
}

/** A shared plan need not give the rows that each of its readers drops at once. Filters must have been pushed down. */
export const pushIntoShared: Pass<Query> = {
  name: "push-into-shared",
  run(query) {
    const shared = [...(query.shared ?? [])];
    const demands = shared.map((): Expr[] => []);
    noteDemands(query.plan, undefined, demands);
    for (let index = shared.length - 1; index >= 0; index--) {
      shared[index] = pushInto(shared[index]!, split(factored(or(...demands[index]!))));
      noteDemands(shared[index]!, undefined, demands);
    }
    return { ...query, shared };
  },
};
