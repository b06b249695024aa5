import type { Query } from "../plan/nodes.js";
import { verifyPlan } from "../plan/verify.js";
import { runPasses, type Pass } from "../verify.js";
import { factorDisjunctions } from "./factor-disjunctions.js";
import { foldConstants } from "./fold-constants.js";
import { implyAcrossKeys } from "./imply-across-keys.js";
import { implyFromDisjunctions } from "./imply-from-disjunctions.js";
import { joinKeys } from "./join-keys.js";
import { narrowJoins } from "./narrow-joins.js";
import { pruneColumns } from "./prune-columns.js";
import { pushPredicates } from "./push-predicates.js";
import { topK } from "./top-k.js";

const PASSES: readonly Pass<Query>[] = [
  foldConstants,
  factorDisjunctions,
  pushPredicates,
  implyFromDisjunctions,
  joinKeys,
  pushPredicates,
  narrowJoins,
  joinKeys,
  pushPredicates,
  implyAcrossKeys,
  topK,
  pruneColumns,
];

/** Takes an untangled query. */
export function optimizePlan(query: Query): Query {
  return runPasses(query, PASSES, verifyPlan);
}
