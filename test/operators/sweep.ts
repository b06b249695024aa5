import { isDeepStrictEqual } from "node:util";
import { beforeAll, expect, it } from "vitest";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { casesToTry, isOnGpu } from "../support/device.js";
import { comparable, runInNode } from "../support/reference.js";
import { builds, isThorough, settings } from "../support/settings.js";
import { fileOf } from "./data.js";

const usable = settings.filter(({ tuning }) => builds[0].instructionSets.includes(tuning.instructionSet));

/** One test for each query over the table `all`: every setting, with and without the optimizer, must give what Node does. */
export function itMatchesNode(cases, datasets) {
  const queries = Object.fromEntries(casesToTry(Object.entries(cases)));
  const source = fileOf(queries);
  let optimized, plain, tables, expected;
  beforeAll(async () => {
    const plans = await planFiles([writeSource(fileOf({ ...queries, copy: "all" }))]);
    optimized = await loadArtifact(await buildPlans(plans, builds[0]));
    plain = isOnGpu() && !isThorough ? optimized : await loadArtifact(await buildPlans(plans, builds[1]));
    tables = await Promise.all(datasets.map((all) => optimized.copy.run({ all })));
    expected = datasets.map((all) => runInNode(source, { all }));
  });

  it.each(Object.keys(queries))("%s", async (name) => {
    for (const [index, all] of tables.entries()) {
      const wanted = comparable(expected[index][name]());
      const runs = [...usable.map((options) => [optimized, options]), [plain, {}]];
      for (const [artifact, options] of runs) {
        const actual = comparable(await artifact[name].rows({ all }, options));
        // The matcher is slow on many rows, so it only describes a difference.
        if (!isDeepStrictEqual(actual, wanted))
          expect(actual, `${queries[name]} ${JSON.stringify(options)}`).toEqual(wanted);
        expect(actual).toHaveLength(wanted.length);
      }
    }
  });
}
