import { parseArgs } from "node:util";
import { isInput, type QuerySpec } from "../../runtime/contract/manifest.js";
import { withStatisticsFile } from "../driver/build.js";
import type { Settings } from "../driver/settings.js";
import { functionsOf } from "./functions.js";
import { compileInProcess } from "./in-process.js";
import { assignments, givenInputs } from "./inputs.js";
import { chooseQueries } from "./load.js";
import { checkOutput, chooseOutput, deliver } from "./output.js";
import { parseParameter } from "./parameters.js";
import { CONFIG_FLAG, settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

function inputsOf(query: QuerySpec, texts: readonly string[], options: readonly string[], settings: Settings): object {
  const tables = query.tables.filter(isInput);
  const inputs = givenInputs(tables, texts, options, settings.inputs);
  const { name } = tables.find((table) => !inputs.has(table.name)) ?? {};
  if (name !== undefined)
    throw new UsageError(`Give table ${JSON.stringify(name)} its data with --input ${name}=PATH.`);
  return Object.fromEntries(inputs);
}

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...CONFIG_FLAG,
      input: { type: "string", multiple: true, default: [] },
      read: { type: "string", multiple: true, default: [] },
      param: { type: "string", multiple: true, default: [] },
      functions: { type: "string" },
      output: { type: "string" },
      format: { type: "string" },
      write: { type: "string", multiple: true, default: [] },
      threads: { type: "string" },
      device: { type: "string" },
      stats: { type: "string" },
    },
  });
  if (positionals.length > 1) throw new UsageError("Name one query as FILE#QUERY.");
  const settings = await settingsOf(values);
  const { device, threads } = settings;
  const output = chooseOutput(values.output, values.format, values.write);

  const query = (await chooseQueries(positionals[0], settings, { isOne: true }))[0]!;
  const given = assignments("param", values.param, query.parameters);
  const params = Object.fromEntries(given.map(([field, text]) => [field.name, parseParameter(field, text)]));
  const { machine, specs } = await compileInProcess(
    withStatisticsFile([query], settings),
    device !== "cpu",
    settings.optimize,
  );
  const spec = specs[0]!;
  if (output) checkOutput(output, spec.result);
  const functions = await functionsOf(spec, values.functions);
  await deliver(
    machine,
    spec,
    inputsOf(spec, values.input, values.read, settings),
    { params, functions, threads, device },
    output,
  );
}
