import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { optimizePlan } from "../../ir/passes/optimize.js";
import { printPlan } from "../../ir/plan/print.js";
import { untangle } from "../../ir/plan/untangle.js";
import { planFiles, writeSource } from "../support/compile.js";
import { interpret } from "./interpret.js";
import { RandomQueries } from "./random-queries.js";

const SEED = Number(process.env.FUSEQ_SEED ?? 1);
const COUNT = Number(process.env.FUSEQ_PLANS ?? 100);

it.each([
  ["without hints", false, SEED],
  ["with wrong hints", true, -SEED],
])("random plans %s give the same rows, and show their checks the same rows", async (_, hinted, seed) => {
  const random = new RandomQueries(seed);
  const { source, frames } = random.file(COUNT, hinted);
  const queries = await planFiles([join(dirname(writeSource("", { "random.js": source })), "random.js")]);
  const datasets = [random.tables(), random.tables(), random.tables(), random.tables()];
  let rowCount = 0;
  for (const [index, query] of queries.entries()) {
    const { text, isOrdered } = frames[index];
    const [written, optimized] = [untangle(query), optimizePlan(untangle(query, { mergeAlike: true }))];
    // Sharing alike plans runs a check once where it ran twice.
    const unmerged = optimizePlan(written);
    const rowsOf = ({ rows }) => (isOrdered ? rows : rows.toSorted());
    for (const tables of datasets) {
      const expected = interpret(written, tables);
      const label = `${text}\n${printPlan(optimized)}`;
      expect(rowsOf(interpret(optimized, tables, (rows) => rows.toReversed())), label).toEqual(rowsOf(expected));
      expect(interpret(unmerged, tables).checked, label).toEqual(expected.checked);
      rowCount += expected.rows.length;
    }
  }
  expect(rowCount).toBeGreaterThan(5 * COUNT);
});
