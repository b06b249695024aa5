import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { INSTRUCTION_SETS } from "../../runtime/contract/manifest.js";
import { writeArtifact } from "../driver/artifact.js";
import { Cache } from "../driver/cache.js";
import { compileQueries } from "../driver/compile.js";
import { loadOrReport, plural } from "./load.js";
import { withStatisticsFile } from "./stats.js";
import { notePartlyOnCpu, wantsCuda } from "./targets.js";
import { UsageError } from "./usage.js";

export async function build(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      out: { type: "string" },
      target: { type: "string", default: "cpu" },
      stats: { type: "string" },
      "no-optimize": { type: "boolean" },
    },
  });
  if (!values.out) throw new UsageError("Name the artifact's folder with --out DIR.");
  const cuda = wantsCuda(values.target);

  const queries = withStatisticsFile(await loadOrReport(positionals), values.stats);
  const options = {
    optimize: !values["no-optimize"],
    instructionSets: INSTRUCTION_SETS,
    cuda,
    cache: new Cache(process.cwd()),
  };
  const compiled = await compileQueries(queries, options);
  const changed = writeArtifact(compiled, resolve(values.out));
  notePartlyOnCpu(compiled.manifest.queries);
  const counts = `${queries.length - compiled.unchanged.length} compiled, ${compiled.unchanged.length} unchanged`;
  const time = `${(performance.now() / 1000).toFixed(1)} s`;
  console.error(
    changed
      ? `Built ${plural(queries.length)} into ${values.out} (${counts}) in ${time}`
      : `${values.out} is up to date`,
  );
}

export async function check(args: string[]): Promise<void> {
  const queries = await loadOrReport(parseArgs({ args, allowPositionals: true }).positionals);
  console.error(`No errors in ${plural(queries.length)}`);
}
