import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { parseArgs } from "node:util";
import { surveyOf } from "../../ir/statistics/gather.js";
import { neededColumns } from "../../ir/statistics/needs.js";
import { batchesOf } from "../../runtime/execution/execution.js";
import { readCells } from "../../runtime/results/cells.js";
import { listNames } from "../../runtime/values/describe.js";
import { readStatisticsFile, writeStatisticsFile } from "../driver/statistics-file.js";
import { compileInProcess } from "./in-process.js";
import { givenInputs } from "./inputs.js";
import { filesOf, loadOrReport } from "./load.js";
import { CONFIG_FLAG, settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

export async function stats(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...CONFIG_FLAG,
      input: { type: "string", multiple: true, default: [] },
      read: { type: "string", multiple: true, default: [] },
      out: { type: "string" },
    },
  });
  const settings = await settingsOf({ config: values.config, stats: values.out }, positionals);
  const out = settings.statistics.path;
  if (values.input.length + settings.inputs.size === 0)
    throw new UsageError("Give at least one table its data with --input NAME=PATH.");
  if (!statSync(dirname(out), { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`There is no folder ${dirname(out)} to write ${out} in.`);
  // Other tables keep their figures, and a file of another kind is refused rather than replaced.
  const statistics = new Map(existsSync(out) ? readStatisticsFile(out) : []);

  const tables = neededColumns(await loadOrReport(filesOf(settings)));
  const inputs = givenInputs(tables, values.input, values.read, settings.inputs);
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
  writeStatisticsFile(out, statistics);

  const namesOf = (some: typeof tables): string => listNames(some.map(({ name }) => name));
  console.error(`Wrote the statistics of ${namesOf(given)} to ${out}`);
  const missing = tables.filter(({ name }) => !statistics.has(name));
  if (missing.length > 0) console.error(`It has none of ${namesOf(missing)}, for which there was no --input`);
}
