// fuseq as its users meet it: the command line, and the artifact that it writes.
import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Table } from "apache-arrow";
import type { TableFile } from "../data/store.js";
import { benchPath, ROOT } from "../paths.js";
import type { Suite, Workload } from "../workload.js";
import type { Mode } from "./contender.js";

const ARTIFACTS = join(ROOT, ".build", "bench-artifacts");

/** Tables, or the paths of their files. */
export type Inputs = Readonly<Record<string, Table | string>>;

export interface DeviceReport {
  readonly device: string | undefined;
  readonly pipelines: readonly Readonly<Record<"launches" | "bytesUp" | "bytesDown", number>>[];
  readonly peakBytes: number;
}

interface GpuRun {
  readonly device: "gpu";
  readonly gpu: { onReport(report: DeviceReport): void };
}

type Settings = Partial<GpuRun> & { readonly tuning?: object };

interface CompiledQuery {
  run(inputs: Inputs, options: { params?: object; threads: number } & Settings): Promise<Table>;
}

export type Artifact = Readonly<Record<string, CompiledQuery>>;

export const queryFilesOf = (workloads: readonly Workload[]): string[] => [
  ...new Set(workloads.flatMap(({ fuseq, twin }) => [fuseq, twin ?? fuseq].map(({ file }) => benchPath(file)))),
];

/** With `measured` tables, the queries are planned with their statistics. */
export async function buildArtifact({ name, workloads }: Suite, measured: readonly TableFile[]): Promise<Artifact> {
  const files = queryFilesOf(workloads);
  const directory = join(ARTIFACTS, measured.length > 0 ? `${name}-informed` : name);
  const statistics = `${directory}.stats.json`;
  mkdirSync(ARTIFACTS, { recursive: true });
  rmSync(statistics, { force: true });
  const inputs = measured.flatMap(({ name, path }) => ["--input", `${name}=${path}`]);
  if (inputs.length > 0) runFuseq(["stats", ...files, ...inputs, "--out", statistics]);
  runFuseq(["build", ...files, "--out", directory, ...(inputs.length > 0 ? ["--stats", statistics] : [])]);
  return import(pathToFileURL(join(directory, "index.js")).href);
}

export interface GpuArtifact {
  readonly artifact: Artifact;
  ptxPathOf(query: string): string;
}

export async function buildForGpu(workloads: readonly Workload[]): Promise<GpuArtifact> {
  const directory = join(ARTIFACTS, "gpu");
  const cache = process.env["FUSEQ_CACHE_DIR"] || join(ROOT, ".build", "cache");
  const env = { ...process.env, FUSEQ_CACHE_DIR: cache };
  runFuseq(["build", ...queryFilesOf(workloads), "--out", directory, "--target", "cpu,cuda"], env);
  const manifest = readFileSync(join(directory, "manifest.json"), "utf8");
  const queries: { name: string; gpu: { code: string } }[] = JSON.parse(manifest).queries;
  return {
    artifact: await import(pathToFileURL(join(directory, "index.js")).href),
    ptxPathOf: (query) => join(cache, `fuseq-${queries.find(({ name }) => name === query)!.gpu.code}.ptx`),
  };
}

/** Builds query files, with this checkout or another, and gives the URL of the artifact's module. */
export function buildModule(name: string, files: readonly string[], checkout = ROOT): string {
  const paths = files.map((file) => join(checkout, "bench", file));
  runFuseq(["build", ...paths, "--out", join(ARTIFACTS, name)], process.env, checkout);
  return pathToFileURL(join(ARTIFACTS, name, "index.js")).href;
}

export function runFuseq(args: readonly string[], env: NodeJS.ProcessEnv = process.env, checkout = ROOT): void {
  const command = [join(checkout, "dist/compiler/cli/main.js"), ...args];
  const { status, stderr, error } = spawnSync(process.execPath, command, { env, encoding: "utf8" });
  if (status !== 0) throw new Error(`fuseq ${args[0]} failed:\n${error?.message ?? stderr}`);
}

export function fuseqMode(
  artifact: Artifact,
  workload: Workload,
  tables: Inputs,
  threads: number,
  settings?: Settings,
): Mode {
  const { file, query, params } = workload.fuseq;
  const compiled = artifact[query];
  if (!compiled) throw new Error(`${file} exports no query named ${query}.`);
  const inputs = Object.fromEntries(workload.tables.map((name) => [name, tables[name]!]));
  const run = (): Promise<Table> => compiled.run(inputs, { params, threads, ...settings });
  return {
    name: "compiled",
    run,
    async *answer() {
      yield run();
    },
  };
}
