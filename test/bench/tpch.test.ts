import { afterAll, beforeAll, describe, it } from "vitest";
import { queryFilesOf } from "../../bench/engines/fuseq.js";
import { tpch } from "../../bench/tpch/dataset.js";
import { TPCH_TABLES } from "../../bench/tpch/generator/index.js";
import { q1 } from "../../bench/tpch/q01.js";
import { q6 } from "../../bench/tpch/q06.js";
import { buildPlans, loadArtifact, planFiles } from "../support/compile.js";
import { instructionSets, isThorough } from "../support/settings.js";
import { expectAnswer, loadEverywhere } from "./peers.js";
import { DBGEN_DIRECTORY, SMALL_WORKLOADS } from "./tpch-data.js";

const WORKLOADS = [
  ...SMALL_WORKLOADS,
  { ...q1({ shippedBy: "1993-03-01" }), name: "tpch-q1 of early shipments" },
  {
    ...q6({ from: "1997-01-01", until: "1998-01-01", minDiscount: 0.01, maxDiscount: 0.03, quantity: 25 }),
    name: "tpch-q6 of another year",
  },
];

const SOURCES = [
  { source: "generated data", options: { scale: 0.02 }, missing: false },
  { source: "dbgen's files", options: { scale: 0.01, dataDirectory: DBGEN_DIRECTORY }, missing: !DBGEN_DIRECTORY },
];

const settingsFor = (sets: string[]) =>
  sets.flatMap((instructionSet) => [
    { threads: 1, tuning: { instructionSet } },
    { threads: 3, tuning: { instructionSet, morselRows: 333 } },
  ]);

const plans = await planFiles(queryFilesOf(SMALL_WORKLOADS));
const builds = [];
for (const optimize of [true, false]) {
  const sets = isThorough ? instructionSets : [instructionSets.at(optimize ? -1 : 0)];
  const artifact = await loadArtifact(await buildPlans(plans, { optimize, instructionSets: sets }));
  builds.push({ artifact, settings: settingsFor(sets) });
}

for (const { source, options, missing } of SOURCES) {
  describe.skipIf(missing)(`TPC-H on ${source}`, () => {
    let data;
    beforeAll(async () => void (data = await loadEverywhere(tpch, TPCH_TABLES, options)));
    afterAll(() => data?.close());

    it.each(WORKLOADS)("$name has one answer in the peers and in fuseq, optimized or not", async (workload) => {
      const expected = await data.agreedAnswer(workload);
      for (const { artifact, settings } of builds)
        await expectAnswer(expected, artifact, workload, data.forms, settings);
    });
  });
}
