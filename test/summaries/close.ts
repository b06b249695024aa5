import { beforeAll, expect, it } from "vitest";
import { fileOf } from "../operators/data.js";
import { buildPlans, loadArtifact, planFiles, writeSource } from "../support/compile.js";
import { comparable, runInNode } from "../support/reference.js";
import { instructionSets, settings } from "../support/settings.js";

/** Fractions may differ in their last digits, as states are merged in any order. */
function isClose(actual, wanted, isFloat) {
  if (Object.is(actual, wanted)) return true;
  if (![actual, wanted].every(Number.isFinite)) return false;
  const areCounts =
    !isFloat && [actual, wanted].every((value) => Number.isInteger(value) && Math.abs(value) <= 2 ** 53);
  return areCounts ? actual === wanted : Math.abs(actual - wanted) <= 1e-9 * Math.max(Math.abs(wanted), 1);
}

/** Whole numbers must be equal, but in the columns named as `floats`: a mean near 2^53 is whole only by rounding. */
export function expectClose(actualRows, wantedRows, label, floats = []) {
  const [actual, wanted] = [comparable(actualRows), comparable(wantedRows)];
  expect(actual.length, label).toBe(wanted.length);
  const differences = wanted.flatMap((cells, row) =>
    cells
      .map(([name, value], index) => ({ row, name, wanted: value, actual: actual[row][index]?.[1] }))
      .filter((cell) => !isClose(cell.actual, cell.wanted, floats.includes(cell.name))),
  );
  expect(differences.slice(0, 5), label).toEqual([]);
}

/** These cut even the partitions and groups of a few rows into pieces. */
export const SPLITTING = [
  { threads: 2, morselRows: 2 },
  { threads: 7, morselRows: 16 },
].map(({ threads, morselRows }) => ({ threads, tuning: { instructionSet: instructionSets.at(-1), morselRows } }));

/**
 * One test for each query over the table `all`, against Node under each schedule. The queries named in
 * `vectors` run on every instruction set, and those in `unoptimized` without the optimizer too.
 */
export function itIsCloseToNode(queries, datasets, { vectors = [], unoptimized = [] } = {}) {
  const best = instructionSets.slice(-1);
  const runs = new Map(Object.keys(queries).map((name) => [name, []]));
  let tables;
  beforeAll(async () => {
    const plans = await planFiles([writeSource(fileOf({ ...queries, copy: "all" }))]);
    async function add(isIncluded, options) {
      const included = plans.filter(({ name }) => isIncluded(name));
      if (included.length === 0 || options.instructionSets.length === 0) return undefined;
      const artifact = await loadArtifact(await buildPlans(included, options));
      const usable = [...settings, ...SPLITTING].filter(({ tuning }) =>
        options.instructionSets.includes(tuning.instructionSet),
      );
      for (const { name } of included) runs.get(name)?.push(...usable.map((each) => [artifact[name], each]));
      return artifact;
    }
    const { copy } = await add(() => true, { instructionSets: best });
    await add((name) => vectors.includes(name), { instructionSets: instructionSets.slice(0, -1) });
    await add((name) => unoptimized.includes(name), { instructionSets: best, optimize: false });
    tables = await Promise.all(datasets.map((all) => copy.run({ all })));
  });

  it.each(Object.keys(queries))("%s", async (name) => {
    for (const [index, all] of tables.entries()) {
      const wanted = runInNode(fileOf(queries), { all: datasets[index] })[name]();
      for (const [query, options] of runs.get(name))
        expectClose(await query.rows({ all }, options), wanted, JSON.stringify(options));
    }
  });
}

/** The text of an object of columns, named after their place. */
export function columnsOf(texts) {
  return `({ ${texts.map((text, index) => `${JSON.stringify(`${index} ${text.slice(0, 60)}`)}: ${text}`).join(",\n")} })`;
}
