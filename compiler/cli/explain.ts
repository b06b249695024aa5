import { parseArgs } from "node:util";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { recordingOrigins } from "../../ir/plan/origins.js";
import type { InstructionSet } from "../../runtime/contract/manifest.js";
import { withStatisticsFile } from "../driver/build.js";
import type { Explanation } from "../explain/explanation.js";
import { CPU_LEVELS, GPU_LEVELS, LEVELS, titleOf, type Level } from "../explain/levels.js";
import { ofPipeline } from "../explain/listing.js";
import { renderListing, wantsColor } from "../explain/terminal.js";
import { hostInstructionSet } from "../explain/host.js";
import { chooseQueries } from "./load.js";
import { checkReportFile } from "./report-file.js";
import { BUILD_FLAGS, choose, settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

async function textsOf(
  explanation: Explanation,
  levels: readonly Level[],
  isDot: boolean,
  pipeline: string | undefined,
): Promise<string[]> {
  const { query, options } = explanation;
  const color = wantsColor(process.stdout);
  const last = pipeline === undefined ? 0 : explanation.generated.program.pipelines.length - 1;
  if (pipeline !== undefined && !(/^\d+$/.test(pipeline) && Number(pipeline) <= last))
    throw new UsageError(`There is no pipeline ${JSON.stringify(pipeline)}. Those of ${query.name} are 0 to ${last}.`);
  const texts: string[] = [];
  for (const level of levels) {
    const whole = isDot ? explanation.dot(level as "logical" | "plan") : await explanation.listing(level);
    const listing = pipeline === undefined ? whole : ofPipeline(whole, Number(pipeline));
    texts.push(await renderListing(listing, `${query.name}: ${titleOf(level, options)}`, color));
  }
  return texts;
}

export async function explain(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      ...BUILD_FLAGS,
      show: { type: "string" },
      format: { type: "string", default: "text" },
      html: { type: "string" },
      pipeline: { type: "string" },
      "instruction-set": { type: "string" },
    },
  });
  const { html, pipeline } = values;
  if (positionals.length > 1) throw new UsageError("Name one file, or one query as FILE#QUERY.");
  const shown = values.show?.split(",").map((name) => choose("level", LEVELS, name));
  const isDot = choose("format", ["text", "dot"], values.format) === "dot";
  if (html !== undefined && (isDot || pipeline !== undefined))
    throw new UsageError("--html takes neither --format nor --pipeline.");
  if (isDot && shown?.some((level) => level !== "logical" && level !== "plan"))
    throw new UsageError("Only the levels logical and plan come as dot.");
  if (pipeline !== undefined && !shown?.every((level) => [...CPU_LEVELS, ...GPU_LEVELS].includes(level)))
    throw new UsageError("--pipeline picks from generated code, so it needs a level such as --show asm.");
  checkReportFile("html", html);
  const settings = await settingsOf(values);
  const set = values["instruction-set"] ?? hostInstructionSet();
  const options = {
    optimize: settings.optimize,
    cuda: settings.targets.includes("cuda") || !!shown?.some((level) => GPU_LEVELS.includes(level)),
    instructionSet: choose("instruction set", Object.keys(TARGETS) as InstructionSet[], set),
  };

  const isOne = html !== undefined || pipeline !== undefined;
  const queries = await recordingOrigins(() => chooseQueries(positionals[0], settings, { isOne }));
  const { Explanation } = await import("../explain/explanation.js");
  const explanations = withStatisticsFile(queries, settings).map((query) => new Explanation(query, options));
  if (html !== undefined) {
    const { writePage } = await import("../explain/page/page.js");
    return writePage(html, explanations[0]!, { levels: shown });
  }
  const levels = shown ?? (options.cuda && !isDot ? ["plan", "pipelines"] : ["plan"]);
  const texts: string[] = [];
  for (const each of explanations) texts.push(...(await textsOf(each, levels, isDot, pipeline)));
  console.log(texts.join("\n\n"));
}
