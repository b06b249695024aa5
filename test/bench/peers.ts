import { expect } from "vitest";
import { loadStored } from "../../bench/data/store.js";
import { loadPeers } from "../../bench/engines/peers.js";
import { digestOf, findDifference } from "../../bench/harness/compare.js";
import type { DataOptions, Dataset, Workload } from "../../bench/workload.js";
import { scratchFolder } from "../support/compile.js";

const THREADS = 2;

const answerOf = async (mode) => (await digestOf(mode.answer())).table;

/** A dataset as the harness loads it: in both forms for fuseq, and in every layout of both peers. */
export async function loadEverywhere(dataset: Dataset, names: readonly string[], options: DataOptions) {
  const load = (strings) => loadStored(dataset, names, { ...options, strings, cacheDirectory: scratchFolder() });
  const [plain, encoded] = [await load("utf8"), await load("dictionary")];
  const { duckDb, polars } = await loadPeers(dataset, encoded, THREADS);
  const tablesOf = (stored) => Object.fromEntries(stored.map(({ name, table }) => [name, table]));
  return {
    forms: { utf8: tablesOf(plain), dictionary: tablesOf(encoded) },
    close: () => duckDb.close(),

    /** DuckDB's answer, which must have a row with a value and be that of every mode of both peers. */
    async agreedAnswer(workload: Workload) {
      const modes = [await duckDb.prepare(workload), await polars.prepare(workload)].flatMap((peer) => peer.modes);
      const expected = await answerOf(modes[0]);
      expect(expected.getChildAt(0).get(0) ?? null, "the first value").not.toBeNull();
      for (const mode of modes.slice(1)) {
        expect(findDifference(expected, await answerOf(mode), workload.sortedBy), mode.name).toBeUndefined();
      }
      return expected;
    },
  };
}

/** Checks the compiled query on each form of the tables, in each setting. */
export async function expectAnswer(expected, artifact, { fuseq, tables, sortedBy }: Workload, forms, settings) {
  for (const [form, all] of Object.entries(forms)) {
    const inputs = Object.fromEntries(tables.map((name) => [name, all[name]]));
    for (const setting of settings) {
      const actual = await artifact[fuseq.query].run(inputs, { ...setting, params: fuseq.params });
      expect(findDifference(expected, actual, sortedBy), `${form}, ${JSON.stringify(setting)}`).toBeUndefined();
    }
  }
}
