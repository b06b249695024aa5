import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { writeArtifact } from "../driver/artifact.js";
import { buildQueries } from "../driver/build.js";
import type { Compiled } from "../driver/compile.js";
import { filesOf, loadOrReport, plural, withFrontEnd } from "./load.js";
import { BUILD_FLAGS, CONFIG_FLAG, settingsOf } from "./settings.js";
import { notePartlyOnCpu } from "./targets.js";
import { UsageError } from "./usage.js";

const NO_OUT = "Name the artifact's folder with --out DIR, or as out in fuseq.config.ts.";

/** Writes the artifact and says so. `start` is when its build began. */
function deliver(compiled: Compiled, out: string, start: number): void {
  const changed = writeArtifact(compiled, resolve(out));
  const { queries } = compiled.manifest;
  notePartlyOnCpu(queries);
  const counts = `${queries.length - compiled.unchanged.length} compiled, ${compiled.unchanged.length} unchanged`;
  const time = `${((performance.now() - start) / 1000).toFixed(1)} s`;
  console.error(
    changed ? `Built ${plural(queries.length)} into ${out} (${counts}) in ${time}` : `${out} is up to date`,
  );
}

export async function build(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { ...BUILD_FLAGS, out: { type: "string" }, platform: { type: "string" } },
  });
  const settings = await settingsOf(values, positionals);
  if (!settings.out) throw new UsageError(NO_OUT);
  filesOf(settings);
  deliver(await withFrontEnd(() => buildQueries(settings)), settings.out, 0);
}

export async function check(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: CONFIG_FLAG });
  const queries = await loadOrReport(filesOf(await settingsOf(values, positionals)));
  console.error(`No errors in ${plural(queries.length)}`);
}
