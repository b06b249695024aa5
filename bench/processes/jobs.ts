// What only a whole process shows: the time to its first result, and its peak memory.
import { spawnSync } from "node:child_process";
import { copyAs } from "../data/file-copies.js";
import { storeTables } from "../data/store.js";
import { buildModule } from "../engines/fuseq.js";
import type { Options } from "../harness/options.js";
import { median } from "../harness/timing.js";
import { ROOT } from "../paths.js";
import { tpch } from "../tpch/dataset.js";
import { q1 } from "../tpch/q01.js";
import type { FileFormat } from "../workload.js";

export interface ProcessResult {
  readonly title: string;
  readonly ratio: number;
  /** The most that the ratio should be. */
  readonly target: number;
}

export interface ProcessJob {
  readonly name: string;
  run(options: Options): Promise<ProcessResult>;
}

const SMALL_ROWS = 1000;
const START_RUNS = 11;
const MEMORY_RUNS = 3;

const literal = JSON.stringify;

function runScript(script: string, { threads }: Options): { output: string; milliseconds: number } {
  const env = { ...process.env, POLARS_MAX_THREADS: String(threads) };
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", script], {
    cwd: ROOT,
    env,
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(stderr);
  return { output: stdout, milliseconds: performance.now() - start };
}

async function lineitemAs(format: FileFormat, options: Options, rowsOf?: (all: number) => number): Promise<string> {
  const [lineitem] = await storeTables(tpch, ["lineitem"], options);
  return (await copyAs(format, lineitem!, options.threads, rowsOf)).path;
}

async function firstResult(format: "parquet" | "csv", options: Options): Promise<ProcessResult> {
  const path = await lineitemAs(format, options, (all) => Math.min(all, SMALL_ROWS));
  const sql = `SELECT l_returnflag, sum(l_quantity) AS quantity FROM '${path.replaceAll("'", "''")}' GROUP BY 1 ORDER BY 1`;
  const scripts = Object.entries({
    fuseq: `import { quantities } from ${literal(buildModule("first-result", ["processes/first-result.query.ts"]))};
      const rows = await quantities.rows({ lineitem: ${literal(path)} }, { threads: ${options.threads} });`,
    DuckDB: `import { DuckDBInstance } from "@duckdb/node-api";
      const connection = await (await DuckDBInstance.create(":memory:", { threads: "${options.threads}" })).connect();
      const rows = (await connection.runAndReadAll(${literal(sql)})).getRowObjects();`,
    Polars: `import pl from "nodejs-polars";
      const rows = pl.${format === "csv" ? "scanCSV" : "scanParquet"}(${literal(path)}).groupBy("l_returnflag")
        .agg(pl.col("l_quantity").sum().alias("quantity")).sort("l_returnflag").collectSync().toRecords();`,
  }).map(([engine, script]) => ({ engine, script: `${script}\nconsole.log(JSON.stringify(rows));` }));
  const rounds = Array.from({ length: START_RUNS }, () => scripts.map(({ script }) => runScript(script, options)));
  if (new Set(rounds.flat().map(({ output }) => output)).size > 1) throw new Error("The engines' answers differ.");
  const times = scripts.map((_, index) => median(rounds.map((round) => round[index]!.milliseconds)));
  const figures = scripts.map(({ engine }, index) => `${engine} ${times[index]!.toFixed(0)} ms`).join(", ");
  return {
    title: `first-result-${format} over faster peer's (${figures})`,
    ratio: times[0]! / Math.min(...times.slice(1)),
    target: 1,
  };
}

async function peakMemory(format: FileFormat, options: Options): Promise<ProcessResult> {
  const { file, query, params } = q1().fuseq;
  const module = buildModule("peak-memory", [file]);
  const peakOn = (path: string): number => {
    // The peak that getrusage gives is inherited from the parent.
    const script = `import { readFileSync } from "node:fs";
      import { ${query} } from ${literal(module)};
      await ${query}.rows({ lineitem: ${literal(path)} }, ${literal({ params, threads: options.threads })});
      console.log(/VmHWM:\\s*(\\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]);`;
    return median(Array.from({ length: MEMORY_RUNS }, () => Number(runScript(script, options).output) / 1024));
  };
  const tenth = peakOn(await lineitemAs(format, options, (all) => Math.ceil(all / 10)));
  const whole = peakOn(await lineitemAs(format, options));
  const figures = `${whole.toFixed(0)} MiB, ${tenth.toFixed(0)} MiB`;
  return { title: `peak-memory-${format} over a tenth of the file's (${figures})`, ratio: whole / tenth, target: 1.25 };
}

export const PROCESS_SUITE = "process";

export const PROCESS_JOBS: readonly ProcessJob[] = (["parquet", "csv"] as const).flatMap((format) => [
  { name: `first-result-${format}`, run: (options) => firstResult(format, options) },
  { name: `peak-memory-${format}`, run: (options) => peakMemory(format, options) },
]);
