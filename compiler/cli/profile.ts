import { parseArgs } from "node:util";
import { recordingOrigins } from "../../ir/plan/origins.js";
import { batchesOf } from "../../runtime/execution/execution.js";
import { chromeEvents } from "../../runtime/profiling/chrome.js";
import type { Observer } from "../../runtime/profiling/observer.js";
import { profileOf } from "../../runtime/profiling/profile.js";
import { formatProfile } from "./format-profile.js";
import { chooseOutput, deliver, type Output } from "./output.js";
import { prepareRun, RUN_FLAGS, type PreparedRun } from "./prepare-run.js";
import { checkReportFile, writeReportFile } from "./report-file.js";
import { settingsOf } from "./settings.js";
import { UsageError } from "./usage.js";

const FLAGS = { ...RUN_FLAGS, trace: { type: "string" }, html: { type: "string" } } as const;

/** JSON escapes only the first 32 controls. */
const OTHER_CONTROLS = /[\u007f-\u009f\u2028-\u202e\u2066-\u2069]/g;

function jsonText(value: object): string {
  const escape = (control: string): string => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value, null, 2).replace(OTHER_CONTROLS, escape)}\n`;
}

/** Without an output the rows are dropped as they come, so a result may be of any size. */
async function execute(run: PreparedRun, output: Output | undefined, observer: Observer): Promise<void> {
  const { machine, spec, inputs, options } = run;
  if (output) return deliver(machine, spec, inputs, options, output, observer);
  for await (const batch of batchesOf(machine, spec, inputs, options, observer)) void batch;
}

export async function profile(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: FLAGS });
  const { format = "table", trace, html, write = [] } = values;
  if (positionals.length > 1) throw new UsageError("Name one query as FILE#QUERY.");
  if (format !== "table" && format !== "json") throw new UsageError("--format is table or json.");
  if (values.output === "-") throw new UsageError("The figures are printed, so give --output a file.");
  checkReportFile("trace", trace);
  checkReportFile("html", html);
  const settings = await settingsOf(values);
  const output = chooseOutput(values.output, undefined, write);
  const prepare = (): Promise<PreparedRun> => prepareRun(positionals[0], values, settings, output);
  const run = await (html === undefined ? prepare() : recordingOrigins(prepare));
  const { profile } = await profileOf(run.spec, run.options, (observer) => execute(run, output, observer));

  process.stdout.write(format === "json" ? jsonText(profile) : formatProfile(profile));
  if (trace !== undefined) writeReportFile(trace, `${JSON.stringify({ traceEvents: chromeEvents(profile, 1) })}\n`);
  if (html === undefined) return;
  const { Explanation } = await import("../explain/explanation.js");
  const { writePage } = await import("../explain/page/page.js");
  const options = { optimize: settings.optimize, cuda: !!profile.gpu, instructionSet: run.machine.preferred };
  await writePage(html, new Explanation(run.query, options), { profile });
}
