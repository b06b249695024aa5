import { afterAll, beforeAll, expect, it } from "vitest";
import { benchPath } from "../../bench/paths.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { inSql } from "../../bench/tpch/workloads.js";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { nodesOf } from "../../ir/plan/traverse.js";
import { untangle } from "../../ir/plan/untangle.js";
import { expectAnswer, loadEverywhere } from "../bench/peers.js";
import { SMALL_WORKLOADS } from "../bench/tpch-data.js";
import { buildPlans, loadArtifact, planFiles } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const plans = await planFiles([benchPath("tpch/sql.query.ts")]);
const artifact = await loadArtifact(await buildPlans(plans, { instructionSets: instructionSets.slice(0, 1) }));

let data;
beforeAll(async () => void (data = await loadEverywhere(tpch, TPCH_TABLES, { scale: 0.02 })));
afterAll(() => data?.close());

it.each(SMALL_WORKLOADS.map(inSql))("$name has DuckDB's answer to the same text", async (workload) => {
  const settings = [{ threads: 2, tuning: { instructionSet: instructionSets[0] } }];
  await expectAnswer(await data.agreedAnswer(workload), artifact, workload, data.forms, settings);
});

it("gives every join keys, unless it is with one row, and leaves no mark join or needless outer join", () => {
  const unusual = plans.flatMap((query) => {
    const { plan, shared = [] } = optimizePlan(untangle(query, { mergeAlike: true }));
    return [plan, ...shared]
      .flatMap(nodesOf)
      .filter((node) => node.kind === "join" && (node.keys.length === 0 || ["mark", "left"].includes(node.how)))
      .map(({ how }) => `${query.name} ${how}`);
  });
  expect(unusual).toEqual(["sqlQ11 inner", "sqlQ13 left", "sqlQ22 inner"]);
});
