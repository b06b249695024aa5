import { planToPipelines } from "../pipeline/from-plan.js";
import type { Program } from "../pipeline/nodes.js";
import { verifyProgram } from "../pipeline/verify.js";
import type { Query } from "../plan/nodes.js";
import { verifyPlan } from "../plan/verify.js";
import { runPasses } from "../verify.js";
import { foldConstants } from "./fold-constants.js";
import { pruneColumns } from "./prune-columns.js";
import { shareCostly } from "./share-costly.js";
import { topK } from "./top-k.js";

export function optimizePlan(query: Query): Query {
  return runPasses(query, [foldConstants, topK, pruneColumns], verifyPlan);
}

/** Without `optimize`, every step and every column is computed as it was written. */
export function lowerQuery(query: Query, optimize: boolean): Program {
  verifyPlan(query);
  const program = planToPipelines(optimize ? optimizePlan(query) : query, { fuse: optimize });
  verifyProgram(program);
  return runPasses(program, optimize ? [shareCostly] : [], verifyProgram);
}
