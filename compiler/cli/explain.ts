import { parseArgs } from "node:util";
import { generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { printProgram } from "../../ir/pipeline/print.js";
import type { Query } from "../../ir/plan/nodes.js";
import { INSTRUCTION_SETS } from "../../runtime/contract/manifest.js";
import type { Placement } from "../../runtime/contract/placement.js";
import { withStatisticsFile } from "../driver/build.js";
import { chooseQueries } from "./load.js";
import { BUILD_FLAGS, settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

function describePlacement(placement: Placement | undefined, onlyForwards: boolean): string {
  if (onlyForwards) return "runs nowhere, as it only passes columns on";
  if (!placement) return "runs on the CPU";
  return placement.on === "cpu" ? `runs on the CPU, as ${placement.reason}` : "runs on the GPU";
}

async function explainQuery(query: Query, optimize: boolean, cuda: boolean): Promise<string> {
  const program = lowerQuery(query, optimize);
  const { spec } = generateProgram(program, TARGETS[INSTRUCTION_SETS[0]]);
  const gpu = cuda ? (await import("../../codegen-gpu/program.js")).generateGpuProgram(program, spec) : undefined;
  const noteOn = (index: number): string[] => [describePlacement(gpu?.stages[index], !!spec.stages[index]!.forwards)];
  return `query ${query.name}\n${printProgram(program, noteOn)}`;
}

export async function explain(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: BUILD_FLAGS,
  });
  if (positionals.length > 1) throw new UsageError("Name one file, or one query as FILE#QUERY.");
  const settings = await settingsOf(values);
  const cuda = settings.targets.includes("cuda");
  const queries = withStatisticsFile(await chooseQueries(positionals[0], settings, { isOne: false }), settings);
  const texts = await Promise.all(queries.map((query) => explainQuery(query, settings.optimize, cuda)));
  console.log(texts.join("\n\n"));
}
