// fuseq as its users meet it: the command line, and the artifact that it writes.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Table } from "apache-arrow";
import type { Tables, Workload } from "../workload.js";
import type { Mode } from "./contender.js";

const ROOT = dirname(createRequire(import.meta.url).resolve("fuseq/package.json"));

interface CompiledQuery {
  run(inputs: Tables, options: { params?: object; threads: number }): Promise<Table>;
}

export type Artifact = Readonly<Record<string, CompiledQuery>>;

export const querySource = (file: string): string => join(ROOT, "bench", file);

export async function buildArtifact(workloads: readonly Workload[]): Promise<Artifact> {
  const directory = join(ROOT, ".build", "bench-artifact");
  build([...new Set(workloads.map((workload) => workload.fuseq.file))], directory, process.env);
  return import(pathToFileURL(join(directory, "index.js")).href);
}

/** The seconds that `fuseq build` takes for one file, from process start, with an empty cache. */
export function timeColdBuild(file: string): number {
  const scratch = mkdtempSync(join(tmpdir(), "fuseq-bench-"));
  try {
    const start = performance.now();
    build([file], join(scratch, "out"), { ...process.env, FUSEQ_CACHE_DIR: join(scratch, "cache") });
    return (performance.now() - start) / 1000;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function build(files: readonly string[], directory: string, env: NodeJS.ProcessEnv): void {
  const args = [join(ROOT, "dist/compiler/cli/main.js"), "build", ...files.map(querySource), "--out", directory];
  const { status, stderr, error } = spawnSync(process.execPath, args, { env, encoding: "utf8" });
  if (status !== 0) throw new Error(`fuseq build failed:\n${error?.message ?? stderr}`);
}

export function fuseqMode(artifact: Artifact, workload: Workload, tables: Tables, threads: number): Mode {
  const { file, query, params } = workload.fuseq;
  const compiled = artifact[query];
  if (!compiled) throw new Error(`${file} exports no query named ${query}.`);
  const inputs = Object.fromEntries(workload.tables.map((name) => [name, tables[name]!]));
  const run = (): Promise<Table> => compiled.run(inputs, { params, threads });
  return { name: "compiled", run, answer: run };
}
