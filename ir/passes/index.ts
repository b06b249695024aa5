import { planToPipelines } from "../pipeline/from-plan.js";
import type { Program } from "../pipeline/nodes.js";
import { verifyProgram } from "../pipeline/verify.js";
import type { Query } from "../plan/nodes.js";
import { untangle } from "../plan/untangle.js";
import { verifyPlan } from "../plan/verify.js";
import { runPasses } from "../verify.js";
import { optimizePlan } from "./optimize.js";
import { shareCostly } from "./share-costly.js";

/** Without `optimize`, every step and every column is computed as it was written. */
export function lowerQuery(written: Query, optimize: boolean): Program {
  verifyPlan(written);
  const query = untangle(written, { mergeAlike: optimize });
  const program = planToPipelines(optimize ? optimizePlan(query) : query, { fuse: optimize });
  verifyProgram(program);
  return runPasses(program, optimize ? [shareCostly] : [], verifyProgram);
}
