import { buildArtifact, timeColdBuild } from "./engines/fuseq.js";
import { type Options, parseOptions, USAGE } from "./harness/options.js";
import { type ColdBuild, describeSetup, formatReport, type Report } from "./harness/report.js";
import { type Outcome, progress, runWorkloads } from "./harness/run.js";
import { median } from "./harness/timing.js";
import type { Workload } from "./workload.js";
import { COLD_BUILD, WORKLOADS } from "./workloads.js";

const COLD_BUILD_RUNS = 3;
const NAMES = [...WORKLOADS, COLD_BUILD].map(({ name }) => name);

function measureColdBuild(): ColdBuild {
  const { name, file, targetSeconds } = COLD_BUILD;
  progress(`Running ${name}`);
  const medianSeconds = median(Array.from({ length: COLD_BUILD_RUNS }, () => timeColdBuild(file)));
  return { file, medianSeconds, targetSeconds, met: medianSeconds < targetSeconds };
}

async function buildAndRun(workloads: readonly Workload[], options: Options): Promise<Outcome> {
  if (workloads.length === 0) return { workloads: [], failures: [] };
  progress("Building the queries");
  return runWorkloads(workloads, await buildArtifact(workloads), options);
}

async function main(options: Options): Promise<void> {
  if (options.help) {
    process.stdout.write(`${USAGE}\nWorkloads:\n${NAMES.map((name) => `  ${name}\n`).join("")}`);
    return;
  }
  const wanted = (name: string): boolean => options.only.test(name);
  if (!NAMES.some(wanted)) throw new Error(`--only matches none of: ${NAMES.join(", ")}.`);

  // Before any data is loaded, as a large process is slower to start another.
  const coldBuild = wanted(COLD_BUILD.name) ? measureColdBuild() : undefined;
  const workloads = WORKLOADS.filter(({ name }) => wanted(name));
  const report: Report = { setup: describeSetup(options), ...(await buildAndRun(workloads, options)), coldBuild };
  process.stdout.write(options.json ? `${JSON.stringify(report, null, 2)}\n` : formatReport(report));
  if (report.failures.length > 0) process.exitCode = 1;
}

try {
  // npm runs scripts from the package's root, and names the user's folder in INIT_CWD.
  await main(parseOptions(process.argv.slice(2), process.env["INIT_CWD"] ?? process.cwd()));
} catch (error) {
  progress(`bench: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
