import { createRequire } from "node:module";
import { availableParallelism, cpus } from "node:os";
import type { BuildResult } from "../builds/jobs.js";
import { formatCluster } from "../cluster/report.js";
import type { ClusterResult } from "../cluster/run.js";
import { formatGpuResult } from "../gpu/report.js";
import type { GpuResult } from "../gpu/run.js";
import { formatLarge, largeTargets } from "../large/report.js";
import type { LargeResult } from "../large/run.js";
import type { ProcessResult } from "../processes/jobs.js";
import { formatTracing, tracingTargets } from "../tracing/report.js";
import type { TracingResult } from "../tracing/run.js";
import type { Suite } from "../workload.js";
import type { Options } from "./options.js";
import type { Failure, Measurement } from "./run.js";
import { formatTable, round, verdict } from "./table.js";
import { geometricMean, speedupOver } from "./targets.js";
import type { Timing } from "./timing.js";

export interface Setup {
  readonly data: string;
  readonly answersChecked: boolean;
  readonly statistics: boolean;
  readonly threads: number;
  readonly cpu: string;
  readonly cores: number;
  readonly instructionSet: string;
  readonly versions: Readonly<Record<string, string>>;
}

export interface SuiteResult {
  readonly name: string;
  readonly workloads: readonly Measurement[];
  /** Geometric means, for a suite that has a target. It is judged only if all its workloads were measured. */
  readonly mean?: { fuseqMs: number; speedup: number | undefined; target: number; met: boolean | undefined };
  readonly leastTarget?: number | undefined;
  readonly loopTarget?: number | undefined;
  /** How many times as long as the DSL the suite took, as a geometric mean. */
  readonly overTwins?: { ratio: number; target: number; met: boolean | undefined };
}

export interface Report {
  readonly setup: Setup;
  readonly suites: SuiteResult[];
  readonly builds: BuildResult[];
  readonly processes: ProcessResult[];
  large?: LargeResult;
  gpu?: GpuResult;
  cluster?: ClusterResult[];
  tracing?: TracingResult[];
  readonly failures: Failure[];
}

export function describeSetup({ dataDirectory, scale, engines, stats, threads }: Options): Setup {
  const require = createRequire(import.meta.url);
  const packages = engines === "all" ? ["fuseq", "@duckdb/node-api", "nodejs-polars"] : ["fuseq"];
  const versions = packages.map((name) => [name, require(`${name}/package.json`).version]);
  return {
    data: dataDirectory ? `TPC-H from ${dataDirectory}` : `generated at scale ${scale}`,
    answersChecked: engines === "all",
    statistics: stats,
    threads,
    cpu: cpus()[0]?.model ?? "unknown CPU",
    cores: availableParallelism(),
    instructionSet: process.env["FUSEQ_INSTRUCTION_SET"] || "best supported",
    versions: { node: process.versions.node, ...Object.fromEntries(versions) },
  };
}

export function summarizeSuite(
  { name, workloads: all, target, leastTarget, loopTarget, twinTarget }: Suite,
  workloads: readonly Measurement[],
): SuiteResult {
  if (twinTarget !== undefined && workloads.length > 0) {
    const ratio = geometricMean(workloads.map(({ timings }) => timings.fuseq!.medianMs / timings.DSL!.medianMs));
    const met = workloads.length === all.length ? ratio <= twinTarget : undefined;
    return { name, workloads, overTwins: { ratio, target: twinTarget, met } };
  }
  if (target === undefined || workloads.length === 0) return { name, workloads };
  const fuseqMs = geometricMean(workloads.map(({ timings }) => timings.fuseq!.medianMs));
  const speedups = workloads.flatMap(({ speedup }) => speedup ?? []);
  const speedup = speedups.length > 0 ? geometricMean(speedups) : undefined;
  const met = speedups.length === all.length ? speedup! >= target : undefined;
  return { name, workloads, mean: { fuseqMs, speedup, target, met }, leastTarget, loopTarget };
}

/** The report as Markdown that also reads well in a terminal. */
export function formatReport({
  setup,
  suites,
  builds,
  processes,
  large,
  gpu,
  cluster,
  tracing,
  failures,
}: Report): string {
  const targetRows = [
    ...suites.flatMap((suite) => [
      ...formatMeanTarget(suite),
      ...formatLeastTarget(suite),
      ...formatLoopTarget(suite),
      ...formatTwinTarget(suite),
      ...suite.workloads.flatMap(formatTargets),
    ]),
    ...processes.map(({ title, ratio, target }) => [
      title,
      `at most ${target}x`,
      `${round(ratio)}x`,
      verdict(ratio <= target),
    ]),
    ...(large ? largeTargets(large) : []),
    ...tracingTargets(tracing ?? []),
    ...builds.map(formatBuild),
  ];
  const sections = [
    formatSetup(setup, suites.length === 0 && (gpu ?? cluster ?? tracing) !== undefined),
    ...suites.map(formatSuite),
    large && formatLarge(large),
    gpu && formatGpuResult(gpu),
    cluster && formatCluster(cluster),
    tracing && formatTracing(tracing),
    formatTable(["Target (set for scale 1 on 2 threads)", "Goal", "Measured", "Verdict"], targetRows),
    ...failures.map(({ name, error }) => `FAILED ${name}: ${error}`),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}

function formatSetup(
  { data, answersChecked, statistics, threads, cpu, cores, instructionSet, versions }: Setup,
  hasNoPeers: boolean,
): string {
  return [
    `- Data: ${data}; fuseq planned ${statistics ? "with" : "without"} statistics`,
    ...(hasNoPeers
      ? []
      : [`- Answers: ${answersChecked ? "checked against DuckDB's" : "NOT CHECKED, as only fuseq ran"}`]),
    `- Threads: ${threads}, on ${cores} cores of ${cpu}; instruction set: ${instructionSet}`,
    `- Versions: ${Object.entries(versions)
      .map((entry) => entry.join(" "))
      .join(", ")}`,
  ].join("\n");
}

const VARIANTS = [
  { name: "statistics", title: "With statistics" },
  { name: "AVX2", title: "On AVX2" },
] as const;

function formatSuite({ workloads, mean, loopTarget, overTwins }: SuiteResult): string {
  const [first] = workloads;
  if (!first) return "";
  const header = [`Median ms, ${first.strings} strings`, "Rows in", "Rows out", "fuseq"];
  const rows = workloads.map(formatTimes);
  if (first.speedup !== undefined) header.push("DuckDB", "Polars", "Faster peer / fuseq");
  const overLoops = loopTarget === undefined ? [] : workloads.map(({ timings }) => speedupOver("V8 loop", timings));
  const timed = overLoops.filter((speedup) => speedup !== undefined);
  const hasLoops = timed.length > 0;
  if (hasLoops) {
    header.push("V8 loop / fuseq");
    overLoops.forEach((speedup, index) => rows[index]!.push(speedup === undefined ? "" : `${round(speedup)}x`));
  }
  if (overTwins) {
    header.push("fuseq's DSL");
    workloads.forEach(({ timings }, index) => rows[index]!.push(round(timings.DSL!.medianMs)));
  }
  const variants = first.speedup === undefined ? [] : VARIANTS.filter(({ name }) => first.timings[name]);
  const ofVariants = variants.map(({ name }) =>
    workloads.map(({ timings }) => speedupOver("faster peer", timings, name)!),
  );
  header.push(...variants.map(({ title }) => title));
  rows.forEach((row, index) => row.push(...ofVariants.map((speedups) => `${round(speedups[index]!)}x`)));
  if (mean) {
    const peer = (name: "DuckDB" | "Polars"): string =>
      round(geometricMean(workloads.map(({ timings }) => timings[name]!.medianMs)));
    const peers = mean.speedup === undefined ? [] : [peer("DuckDB"), peer("Polars"), `${round(mean.speedup)}x`];
    rows.push([
      "Geometric mean",
      "",
      "",
      round(mean.fuseqMs),
      ...peers,
      ...(hasLoops ? [`${round(geometricMean(timed))}x`] : []),
      ...ofVariants.map((speedups) => `${round(geometricMean(speedups))}x`),
    ]);
  }
  return formatTable(header, rows);
}

function formatTimes({ name, inputRows, resultRows, timings, speedup }: Measurement): string[] {
  const peer = ({ medianMs, mode }: Timing): string => `${round(medianMs)} (${mode})`;
  const peers = speedup === undefined ? [] : [peer(timings.DuckDB!), peer(timings.Polars!), `${round(speedup)}x`];
  const counts = [inputRows, resultRows].map((rows) => rows.toLocaleString("en"));
  return [name, ...counts, round(timings.fuseq!.medianMs), ...peers];
}

function formatMeanTarget({ name, workloads, mean }: SuiteResult): string[][] {
  if (mean?.speedup === undefined) return [];
  const title = `${name} against faster peer, geometric mean of ${workloads.length}`;
  return [
    [title, `${mean.target}x`, `${round(mean.speedup)}x`, mean.met === undefined ? "incomplete" : verdict(mean.met)],
  ];
}

function formatLeastTarget({ name, workloads, mean, leastTarget }: SuiteResult): string[][] {
  if (leastTarget === undefined || mean?.speedup === undefined) return [];
  const least = workloads.reduce((a, b) => (b.speedup! < a.speedup! ? b : a));
  const judged = mean.met === undefined ? "incomplete" : verdict(least.speedup! >= leastTarget);
  return [
    [`${name} against faster peer, the least (${least.name})`, `${leastTarget}x`, `${round(least.speedup!)}x`, judged],
  ];
}

function formatLoopTarget({ name, workloads, mean, loopTarget }: SuiteResult): string[][] {
  const speedups = workloads.flatMap(({ timings }) => speedupOver("V8 loop", timings) ?? []);
  if (loopTarget === undefined || speedups.length === 0) return [];
  const speedup = geometricMean(speedups);
  const title = `${name} against V8 loop, geometric mean of ${speedups.length}`;
  return [
    [
      title,
      `${loopTarget}x`,
      `${round(speedup)}x`,
      mean?.met === undefined ? "incomplete" : verdict(speedup >= loopTarget),
    ],
  ];
}

function formatTwinTarget({ name, workloads, overTwins }: SuiteResult): string[][] {
  if (!overTwins) return [];
  const { ratio, target, met } = overTwins;
  const title = `${name} over the DSL's time, geometric mean of ${workloads.length}`;
  return [[title, `at most ${target}x`, `${round(ratio)}x`, met === undefined ? "incomplete" : verdict(met)]];
}

function formatTargets({ name, timings, targets }: Measurement): string[][] {
  return targets.map(({ baseline, target, speedup, met }) => [
    `${name} against ${baseline} (${round(speedup * timings.fuseq!.medianMs)} ms)`,
    `${Number(target.toPrecision(3))}x`,
    `${round(speedup)}x`,
    verdict(met),
  ]);
}

function formatBuild({ name, unit, figure, target }: BuildResult): string[] {
  return [name, `under ${target} ${unit}`, `${round(figure)} ${unit}`, verdict(figure < target)];
}
