import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import type { Query } from "../../ir/plan/nodes.js";
import { withStatistics } from "../../ir/statistics/attach.js";
import { surveyOf } from "../../ir/statistics/gather.js";
import { neededColumns } from "../../ir/statistics/needs.js";
import { batchesOf } from "../../runtime/execution/execution.js";
import { readCells } from "../../runtime/results/cells.js";
import { listNames } from "../../runtime/values/describe.js";
import {
  asEstimates,
  DEFAULT_STATISTICS_FILE,
  readStatisticsFile,
  writeStatisticsFile,
} from "../driver/statistics-file.js";
import { compileInProcess } from "./in-process.js";
import { givenInputs } from "./inputs.js";
import { loadOrReport } from "./load.js";
import { UsageError } from "./usage.js";

/** Queries with the statistics of the file that `--stats` names, or of the default one if it is there. */
export function withStatisticsFile(queries: readonly Query[], named: string | undefined): readonly Query[] {
  if (named === undefined && !existsSync(DEFAULT_STATISTICS_FILE)) return queries;
  const statistics = asEstimates(readStatisticsFile(named ?? DEFAULT_STATISTICS_FILE));
  return queries.map((query) => withStatistics(query, statistics));
}

export async function stats(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      input: { type: "string", multiple: true, default: [] },
      read: { type: "string", multiple: true, default: [] },
      out: { type: "string", default: DEFAULT_STATISTICS_FILE },
    },
  });
  if (values.input.length === 0) throw new UsageError("Give at least one table its data with --input NAME=PATH.");
  if (!statSync(dirname(values.out), { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`There is no folder ${dirname(values.out)} to write ${values.out} in.`);
  // Other tables keep their figures, and a file of another kind is refused rather than replaced.
  const statistics = new Map(existsSync(values.out) ? readStatisticsFile(values.out) : []);

  const tables = neededColumns(await loadOrReport(positionals));
  const inputs = givenInputs(tables, values.input, values.read);
  const given = tables.filter(({ name }) => inputs.has(name));
  const surveys = given.map(surveyOf);
  const { machine, specs } = await compileInProcess(surveys.map(({ query }) => query));
  for (const [index, { name }] of given.entries()) {
    const spec = specs[index]!;
    for await (const batch of batchesOf(machine, spec, Object.fromEntries(inputs))) {
      const row = spec.result.map(({ type }, at) => readCells(batch.columns[at]!, type.kind, 0, 1)[0]);
      statistics.set(name, surveys[index]!.read(row));
    }
  }
  writeStatisticsFile(values.out, statistics);

  const namesOf = (some: typeof tables): string => listNames(some.map(({ name }) => name));
  console.error(`Wrote the statistics of ${namesOf(given)} to ${values.out}`);
  const missing = tables.filter(({ name }) => !statistics.has(name));
  if (missing.length > 0) console.error(`It has none of ${namesOf(missing)}, for which there was no --input`);
}
