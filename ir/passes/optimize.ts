import type { Query } from "../plan/nodes.js";
import { verifyPlan } from "../plan/verify.js";
import { runPasses } from "../verify.js";
import { foldConstants } from "./fold-constants.js";
import { pruneColumns } from "./prune-columns.js";
import { topK } from "./top-k.js";

/** Takes an untangled query. */
export function optimizePlan(query: Query): Query {
  return runPasses(query, [foldConstants, topK, pruneColumns], verifyPlan);
}
