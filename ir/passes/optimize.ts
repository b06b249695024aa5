import type { Query } from "../plan/nodes.js";
import { verifyPlan } from "../plan/verify.js";
import { runPasses, type Pass } from "../verify.js";
import { aggregateEarly } from "./aggregate-early/index.js";
import { factorDisjunctions } from "./factor-disjunctions.js";
import { foldConstants } from "./fold-constants.js";
import { forgetOrder } from "./forget-order.js";
import { implyAcrossKeys } from "./imply-across-keys.js";
import { implyFromDisjunctions } from "./imply-from-disjunctions.js";
import { joinKeys } from "./join-keys.js";
import { orderJoins } from "./join-order/index.js";
import { narrowJoins } from "./narrow-joins.js";
import { limitWindows } from "./limit-windows.js";
import { pruneColumns } from "./prune-columns.js";
import { pushFilteringJoins } from "./push-filtering-joins.js";
import { pushIntoShared } from "./push-into-shared.js";
import { pushLimits } from "./push-limits.js";
import { pushPredicates } from "./push-predicates.js";
import { shareMatchingRows } from "./share-matching-rows.js";
import { topK } from "./top-k.js";

/** A rule that makes new predicates is followed by one that puts them in place. */
const PASSES: readonly Pass<Query>[] = [
  ...[foldConstants, factorDisjunctions, pushPredicates, pushIntoShared],
  ...[implyFromDisjunctions, joinKeys, pushPredicates],
  ...[narrowJoins, joinKeys, pushPredicates, implyAcrossKeys],
  // The cost of a join counts the columns that it copies.
  ...[pruneColumns, forgetOrder, pushFilteringJoins, orderJoins, joinKeys, pushPredicates],
  ...[shareMatchingRows, aggregateEarly, pushLimits, limitWindows, topK, pruneColumns],
];

/** Takes an untangled query. */
export function optimizePlan(query: Query): Query {
  return runPasses(query, PASSES, verifyPlan);
}
