import { parseArgs } from "node:util";
import { isInput, type QuerySpec } from "../../runtime/contract/manifest.js";
import { DEVICES } from "../../runtime/execution/options.js";
import { functionsOf } from "./functions.js";
import { compileInProcess } from "./in-process.js";
import { assignments, givenInputs } from "./inputs.js";
import { chooseQueries } from "./load.js";
import { checkOutput, chooseOutput, deliver } from "./output.js";
import { parseParameter } from "./parameters.js";
import { withStatisticsFile } from "./stats.js";
import { UsageError } from "./usage.js";

function inputsOf(query: QuerySpec, texts: readonly string[], options: readonly string[]): object {
  const tables = query.tables.filter(isInput);
  const inputs = givenInputs(tables, texts, options);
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
      input: { type: "string", multiple: true, default: [] },
      read: { type: "string", multiple: true, default: [] },
      param: { type: "string", multiple: true, default: [] },
      functions: { type: "string" },
      output: { type: "string" },
      format: { type: "string" },
      write: { type: "string", multiple: true, default: [] },
      threads: { type: "string" },
      device: { type: "string", default: "cpu" },
      stats: { type: "string" },
    },
  });
  if (positionals.length !== 1) throw new UsageError("Name one query as FILE#QUERY.");
  const device = DEVICES.find((each) => each === values.device);
  if (!device)
    throw new UsageError(`There is no device ${JSON.stringify(values.device)}. There are cpu, gpu and auto.`);
  const output = chooseOutput(values.output, values.format, values.write);

  const query = (await chooseQueries(positionals[0]!, { isOne: true }))[0]!;
  const given = assignments("param", values.param, query.parameters);
  const params = Object.fromEntries(given.map(([field, text]) => [field.name, parseParameter(field, text)]));
  const { machine, specs } = await compileInProcess(withStatisticsFile([query], values.stats), device !== "cpu");
  const spec = specs[0]!;
  const threads = values.threads === undefined ? undefined : Number(values.threads);
  if (output) checkOutput(output, spec.result);
  const functions = await functionsOf(spec, values.functions);
  await deliver(
    machine,
    spec,
    inputsOf(spec, values.input, values.read),
    { params, functions, threads, device },
    output,
  );
}
