import { createRequire } from "node:module";
import { availableParallelism, cpus } from "node:os";
import type { Options } from "./options.js";
import type { Measurement, Outcome } from "./run.js";
import type { Timing } from "./timing.js";

export interface Setup {
  readonly data: string;
  readonly strings: string;
  readonly threads: number;
  readonly cpu: string;
  readonly cores: number;
  readonly instructionSet: string;
  readonly versions: Readonly<Record<string, string>>;
}

export interface ColdBuild {
  readonly file: string;
  readonly medianSeconds: number;
  readonly targetSeconds: number;
  readonly met: boolean;
}

export interface Report extends Outcome {
  readonly setup: Setup;
  readonly coldBuild?: ColdBuild;
}

export function describeSetup({ dataDirectory, scale, strings, threads }: Options): Setup {
  const require = createRequire(import.meta.url);
  const packages = ["fuseq", "@duckdb/node-api", "nodejs-polars"];
  const versions = packages.map((name) => [name, require(`${name}/package.json`).version]);
  return {
    data: dataDirectory ?? `generated at scale ${scale}`,
    strings,
    threads,
    cpu: cpus()[0]?.model ?? "unknown CPU",
    cores: availableParallelism(),
    instructionSet: process.env["FUSEQ_INSTRUCTION_SET"] || "best supported",
    versions: { node: process.versions.node, ...Object.fromEntries(versions) },
  };
}

/** The report as Markdown that also reads well in a terminal. */
export function formatReport({ setup, workloads, failures, coldBuild }: Report): string {
  const targetRows = workloads.flatMap(formatTargets);
  if (coldBuild) {
    const { file, medianSeconds, targetSeconds, met } = coldBuild;
    targetRows.push([`Cold build of ${file}`, `under ${targetSeconds} s`, `${round(medianSeconds)} s`, verdict(met)]);
  }
  const sections = [
    formatSetup(setup),
    formatTable(["Median, ms", "Rows", "fuseq", "DuckDB", "Polars", "Faster peer / fuseq"], workloads.map(formatTimes)),
    formatTable(["Target (set for scale 1 on 2 threads)", "Goal", "Measured", "Verdict"], targetRows),
    ...failures.map(({ name, error }) => `FAILED ${name}: ${error}`),
  ];
  return `${sections.filter(Boolean).join("\n\n")}\n`;
}

function formatSetup({ data, strings, threads, cpu, cores, instructionSet, versions }: Setup): string {
  return [
    `- Data: ${data}, ${strings} strings`,
    `- Threads: ${threads}, on ${cores} cores of ${cpu}; instruction set: ${instructionSet}`,
    `- Versions: ${Object.entries(versions)
      .map((entry) => entry.join(" "))
      .join(", ")}`,
  ].join("\n");
}

function formatTimes({ name, inputRows, timings, speedup }: Measurement): string[] {
  const peer = ({ medianMs, mode }: Timing): string => `${round(medianMs)} (${mode})`;
  const times = [round(timings.fuseq!.medianMs), peer(timings.DuckDB!), peer(timings.Polars!)];
  return [name, inputRows.toLocaleString("en"), ...times, `${round(speedup)}x`];
}

function formatTargets({ name, timings, targets }: Measurement): string[][] {
  return targets.map(({ baseline, target, speedup, met }) => [
    `${name} against ${baseline} (${round(speedup * timings.fuseq!.medianMs)} ms)`,
    `${target}x`,
    `${round(speedup)}x`,
    verdict(met),
  ]);
}

const verdict = (met: boolean): string => (met ? "met" : "MISSED");
const round = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));

function formatTable(header: string[], rows: string[][]): string {
  if (rows.length === 0) return "";
  const widths = header.map((title, index) => Math.max(title.length, ...rows.map((row) => row[index]!.length)));
  const rule = widths.map((width) => "-".repeat(width));
  const line = (cells: string[]): string =>
    `| ${cells.map((cell, index) => cell.padEnd(widths[index]!)).join(" | ")} |`;
  return [header, rule, ...rows].map(line).join("\n");
}
