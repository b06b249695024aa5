import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CORPUS_EXTENSIONS, corpusAnswer, corpusFolder, corpusNames, corpusPath } from "./support/corpus.js";
import { mutate, seeded } from "../fuzz/mutate.js";
import { SAMPLE_COLUMNS, SAMPLE_ROWS, sampleIpc } from "./support/ipc-sample.js";
import { readBatches, tableSpec } from "./support/read.js";

/** The number of rows, "refused", or nothing if a batch is left to native code, as test/fuzz tries. */
async function outcome(input, table) {
  try {
    const batches = await readBatches(input, table);
    return batches.some(({ part }) => part) ? undefined : batches.reduce((sum, { rows }) => sum + rows, 0);
  } catch (error) {
    if (error.name !== "InputError") throw error;
    return "refused";
  }
}

async function outcomesOfMutants(bytes, table, count) {
  const random = seeded(bytes.length);
  const outcomes = new Set();
  for (let i = 0; i < count; i++) {
    const mutant = mutate(bytes, random);
    outcomes.add(await outcome(i % 2 === 0 ? mutant : [mutant], table));
  }
  outcomes.delete(undefined);
  return outcomes;
}

describe.each(["file", "stream"])("damage to the %s format", (format) => {
  const bytes = sampleIpc(format);
  const table = tableSpec(SAMPLE_COLUMNS);

  test("a cut at any byte is refused", async () => {
    expect(await outcome(bytes, table)).toBe(SAMPLE_ROWS);
    for (let length = 0; length < bytes.length; length++) {
      const cut = bytes.subarray(0, length);
      expect([await outcome(cut, table), await outcome([cut], table)], `${length} bytes`).toEqual([
        "refused",
        "refused",
      ]);
    }
  });

  test("a change to any byte is refused or leaves every row", async () => {
    const outcomes = new Set();
    for (let at = 0; at < bytes.length; at++) {
      for (const value of [0, bytes[at] ^ 1, bytes[at] + 8]) outcomes.add(await outcome(bytes.with(at, value), table));
    }
    expect(outcomes).toEqual(new Set(["refused", SAMPLE_ROWS]));
  });

  test("seeded mutants are refused or leave every row", async () => {
    expect(await outcomesOfMutants(bytes, table, 1000)).toEqual(new Set(["refused", SAMPLE_ROWS]));
  });
});

describe.skipIf(!corpusFolder)("mutants of the Arrow project's integration files", () => {
  test.each(CORPUS_EXTENSIONS)("each .%s is refused or leaves every row", async (extension) => {
    for (const name of corpusNames()) {
      const { columns, rows } = corpusAnswer(name);
      const outcomes = await outcomesOfMutants(readFileSync(corpusPath(name, extension)), tableSpec(columns), 150);
      expect(outcomes, name).toEqual(new Set(["refused", rows]));
    }
  });
});
