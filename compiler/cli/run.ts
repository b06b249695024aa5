import { parseArgs } from "node:util";
import { chooseOutput, deliver } from "./output.js";
import { prepareRun, RUN_FLAGS } from "./prepare-run.js";
import { settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: RUN_FLAGS });
  if (positionals.length > 1) throw new UsageError("Name one query as FILE#QUERY.");
  const settings = await settingsOf(values);
  const output = chooseOutput(values.output, values.format, values.write ?? []);
  const { machine, spec, inputs, options } = await prepareRun(positionals[0], values, settings, output);
  await deliver(machine, spec, inputs, options, output);
}
