import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { foreignFilesIn, writeArtifact } from "../driver/artifact.js";
import { buildQueries } from "../driver/build.js";
import type { Compiled } from "../driver/compile.js";
import type { Overrides, Settings } from "../driver/settings.js";
import type { Outcome } from "../watch/builder.js";
import { watchBuilds } from "../watch/watch.js";
import { filesOf, loadOrReport, plural, printDiagnostics, withFrontEnd } from "./load.js";
import { BUILD_FLAGS, CONFIG_FLAG, overridesOf, settingsOf } from "./settings.js";
import { STOP_SIGNALS } from "./signals.js";
import { notePartlyOnCpu } from "./targets.js";
import { ReportedError, UsageError } from "./usage.js";

/** The artifact's folder, if the settings have all that a build needs. */
function outOf(settings: Settings): string {
  if (!settings.out) throw new UsageError("Name the artifact's folder with --out DIR, or as out in fuseq.config.ts.");
  filesOf(settings);
  return settings.out;
}

/** Writes the artifact and says so. `start` is when its build began. */
function deliver(compiled: Compiled, out: string, start: number): void {
  const changed = writeArtifact(compiled, resolve(out));
  const { queries } = compiled.manifest;
  for (const path of foreignFilesIn(out)) console.error(`${path} was not written by fuseq, so it is left alone`);
  notePartlyOnCpu(queries);
  const counts = `${queries.length - compiled.unchanged.length} compiled, ${compiled.unchanged.length} unchanged`;
  const time = `${((performance.now() - start) / 1000).toFixed(1)} s`;
  console.error(
    changed ? `Built ${plural(queries.length)} into ${out} (${counts}) in ${time}` : `${out} is up to date`,
  );
}

function report({ value, failure }: Outcome<"artifact">, start: number): void {
  if (failure?.diagnostics.length) return printDiagnostics(failure);
  if (failure) return console.error(`fuseq: ${failure.message}`);
  const out = outOf(value.settings);
  deliver(value.compiled!, out, start);
}

async function watch(overrides: Overrides): Promise<void> {
  const stop = new AbortController();
  for (const name of STOP_SIGNALS) process.once(name, () => stop.abort());
  let isFirst = true;
  await watchBuilds(overrides, stop.signal, (outcome, start) => {
    try {
      report(outcome, start);
    } catch (error) {
      // A wrong command line cannot be mended by saving a file.
      if (isFirst && error instanceof UsageError) throw error;
      console.error(`fuseq: ${(error as Error).message}`);
    }
    isFirst = false;
    console.error("Watching for changes");
  });
  if (!stop.signal.aborted) throw new ReportedError();
}

export async function build(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { ...BUILD_FLAGS, out: { type: "string" }, platform: { type: "string" }, watch: { type: "boolean" } },
  });
  if (values.watch) return watch(overridesOf(values, positionals));
  const settings = await settingsOf(values, positionals);
  const out = outOf(settings);
  deliver(await withFrontEnd(() => buildQueries(settings)), out, 0);
}

export async function check(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: CONFIG_FLAG });
  const queries = await loadOrReport(filesOf(await settingsOf(values, positionals)));
  console.error(`No errors in ${plural(queries.length)}`);
}
