import { afterAll, expect, it } from "vitest";
import { resultToArrow } from "../../bench/data/duckdb-arrow.js";
import { benchPath } from "../../bench/paths.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { inSql } from "../../bench/tpch/workloads.js";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { nodesOf } from "../../ir/plan/traverse.js";
import { untangle } from "../../ir/plan/untangle.js";
import { expectAnswer } from "../bench/peers.js";
import { duckDbWith, SMALL_WORKLOADS } from "../bench/tpch-data.js";
import { buildPlans, loadArtifact, planFiles } from "../support/compile.js";
import { instructionSets } from "../support/settings.js";

const plans = await planFiles([benchPath("tpch/sql.query.ts")]);
const artifact = await loadArtifact(await buildPlans(plans, { instructionSets: instructionSets.slice(0, 1) }));

const tables = await tpch.load(TPCH_TABLES, { scale: 0.02 });
const duckDb = await duckDbWith(tables);
afterAll(() => duckDb.closeSync());

it.each(SMALL_WORKLOADS.map(inSql))("$name has DuckDB's answer to the same text", async (workload) => {
  const expected = resultToArrow(await duckDb.run(workload.sql));
  expect(expected.getChildAt(0).get(0) ?? null, "the first value").not.toBeNull();
  const settings = [{ threads: 2, tuning: { instructionSet: instructionSets[0] } }];
  await expectAnswer(expected, artifact, workload, { utf8: tables }, settings);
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
