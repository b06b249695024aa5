import { writeFileSync } from "node:fs";
import { BUILD_JOBS, BUILD_SUITE, type BuildJob, type BuildResult } from "./builds/jobs.js";
import { clusterSuiteAt, runOnCluster } from "./cluster/run.js";
import { type Artifact, buildArtifact } from "./engines/fuseq.js";
import { runOnGpu } from "./gpu/run.js";
import { oneOf, type Options, parseOptions, USAGE } from "./harness/options.js";
import { describeSetup, formatReport, type Report, summarizeSuite } from "./harness/report.js";
import { messageOf, progress, runWorkloads, tableFilesOf } from "./harness/run.js";
import { largeSuiteAt, runLarge } from "./large/run.js";
import { PROCESS_JOBS, PROCESS_SUITE } from "./processes/jobs.js";
import { gpuSuiteAt, suitesAt } from "./suites.js";
import { runTracing, tracingSuiteAt } from "./tracing/run.js";
import type { Suite } from "./workload.js";

function measureBuild({ measure, ...job }: BuildJob): BuildResult {
  progress(`Running ${job.name}`);
  return { ...job, figure: measure() };
}

function formatHelp(suites: readonly { name: string; workloads: readonly { name: string }[] }[]): string {
  const lines = [
    ...suites,
    { name: PROCESS_SUITE, workloads: PROCESS_JOBS },
    { name: BUILD_SUITE, workloads: BUILD_JOBS },
  ].map(({ name, workloads }) => `  ${name}: ${workloads.map((workload) => workload.name).join(" ")}\n`);
  return `${USAGE}\nSuites and their workloads:\n${lines.join("")}`;
}

async function run(suites: readonly Suite[], options: Options): Promise<Report> {
  const tracing = tracingSuiteAt(options.scale);
  const suiteNames = [...suites.map(({ name }) => name), tracing.name, PROCESS_SUITE, BUILD_SUITE];
  const gpu = gpuSuiteAt(options.scale);
  const large = largeSuiteAt(options.scale);
  const cluster = clusterSuiteAt(options.scale);
  const chosen =
    options.suites?.map((name) => oneOf("suite", name, [...suiteNames, large.name, gpu.name, cluster.name])) ??
    suiteNames;
  const wantedIn = <Item extends { name: string }>(suite: string, items: readonly Item[]): Item[] =>
    chosen.includes(suite) ? items.filter(({ name }) => options.only.test(name)) : [];
  const jobs = wantedIn(BUILD_SUITE, BUILD_JOBS);
  const processJobs = wantedIn(PROCESS_SUITE, PROCESS_JOBS);
  const onGpu = wantedIn(gpu.name, gpu.workloads);
  const onLarge = wantedIn(large.name, large.workloads);
  const onCluster = wantedIn(cluster.name, cluster.workloads);
  const traced = wantedIn(tracing.name, tracing.workloads);
  const parts = suites
    .map((suite) => ({ suite, workloads: wantedIn(suite.name, suite.workloads) }))
    .filter(({ workloads }) => workloads.length > 0);
  if ([jobs, processJobs, parts, onLarge, onGpu, onCluster, traced].every(({ length }) => length === 0))
    throw new Error("--only matches no workload. --help lists them.");

  // The compiler runs before any data is loaded, as a large process is slower to start another.
  const report: Report = {
    setup: describeSetup(options),
    suites: [],
    builds: jobs.map(measureBuild),
    processes: [],
    failures: [],
  };
  const built = [];
  for (const { suite, workloads } of parts) {
    progress(`Building ${suite.name}`);
    suite.prepare?.();
    const build = async (informed: boolean): Promise<Artifact> =>
      buildArtifact({ ...suite, workloads }, informed ? await tableFilesOf(workloads, options) : []);
    built.push({
      suite,
      workloads,
      artifact: await build(options.stats),
      informed: options.variants ? await build(true) : undefined,
    });
  }
  for (const { name, run } of processJobs) {
    progress(`Running ${name}`);
    await run(options).then(
      (result) => report.processes.push(result),
      (error) => report.failures.push({ name, error: messageOf(error) }),
    );
  }
  for (const { suite, workloads, ...artifacts } of built) {
    const outcome = await runWorkloads(workloads, artifacts, options);
    report.suites.push(summarizeSuite(suite, outcome.workloads));
    report.failures.push(...outcome.failures);
  }
  if (traced.length > 0) report.tracing = await runTracing(traced, options);
  if (onLarge.length > 0) report.large = await runLarge(onLarge, options, report.failures);
  if (onGpu.length > 0) report.gpu = await runOnGpu(onGpu, options, report.failures);
  if (onCluster.length > 0) report.cluster = await runOnCluster(onCluster, options, report.failures);
  return report;
}

async function main(options: Options): Promise<void> {
  const suites = suitesAt(options.scale);
  if (options.help) {
    process.stdout.write(
      formatHelp([
        ...suites,
        ...[tracingSuiteAt, largeSuiteAt, gpuSuiteAt, clusterSuiteAt].map((suiteAt) => suiteAt(options.scale)),
      ]),
    );
    return;
  }
  const report = await run(suites, options);
  if (options.save) writeFileSync(options.save, JSON.stringify(report));
  process.stdout.write(options.json ? `${JSON.stringify(report, null, 2)}\n` : formatReport(report));
  if (report.failures.length > 0) process.exitCode = 1;
}

try {
  // npm runs scripts from the package's root, and names the user's folder in INIT_CWD.
  await main(parseOptions(process.argv.slice(2), process.env["INIT_CWD"] ?? process.cwd()));
} catch (error) {
  process.stderr.write(`bench: ${messageOf(error)}\n`);
  process.exitCode = 1;
}
