import { relative } from "node:path";
import { parseArgs } from "node:util";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { INSTRUCTION_SETS } from "../../runtime/contract/manifest.js";
import { planModule } from "../driver/query-module.js";
import { QUERY_FILE, writeQueryTypes } from "../driver/query-types.js";
import { filesOf, withFrontEnd } from "./load.js";
import { CONFIG_FLAG, settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

/** Writes what the bundlers' plugin would, so that a fresh clone typechecks before its first build. */
export async function types(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: CONFIG_FLAG });
  const settings = await settingsOf(values, positionals);
  const other = filesOf(settings).find((file) => !QUERY_FILE.test(file));
  if (other)
    throw new UsageError(`A bundler takes only files named NAME.query.ts, and ${relative(".", other)} is not.`);
  for (const file of settings.files) {
    const { queries, otherExports } = await withFrontEnd(() => planModule(file, settings.cwd));
    const programs = queries.map((query) => lowerQuery(query, settings.optimize));
    const specs = programs.map((program) => generateProgram(program, TARGETS[INSTRUCTION_SETS[0]]).spec);
    const written = writeQueryTypes(file, specs, otherExports);
    if (written) console.error(`Wrote ${relative(".", written)}`);
  }
}
