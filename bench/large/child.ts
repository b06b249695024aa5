// One engine in a process of its own, so that its resident memory is not another's.
import { readFileSync, writeFileSync } from "node:fs";
import { type Table, tableToIPC } from "apache-arrow";
import type { Question } from "./questions.js";

export interface Call {
  readonly question: Question;
  /** The Parquet file of each table. */
  readonly files: Readonly<Record<string, string>>;
  readonly threads: number;
  readonly memoryLimit: number;
  readonly spillDirectory: string;
  /** The artifact's module. Without it, DuckDB runs. */
  readonly module?: string;
  /** Whether fuseq is profiled, to learn what it spills. */
  readonly profiled?: boolean;
}

export interface Answer {
  readonly milliseconds: number;
  readonly residentBytes: number;
  readonly spilledBytes?: number;
  /** As Arrow IPC. */
  readonly result: Uint8Array;
}

export type Reply = Answer | { readonly error: string };

type Outcome = Pick<Answer, "milliseconds" | "spilledBytes"> & { readonly table: Table };

async function runFuseq({ question, files, module, profiled, ...settings }: Call): Promise<Outcome> {
  const query = (await import(module!))[question.fuseq.query];
  const inputs = Object.fromEntries(question.tables.map((name) => [name, files[name]]));
  const options = { ...settings, params: question.fuseq.params };
  const start = performance.now();
  if (!profiled) return { table: await query.run(inputs, options), milliseconds: performance.now() - start };
  const { result, profile } = await query.profile(inputs, options);
  const spilledBytes = profile.nodes.reduce(
    (sum: number, node: { spilledBytes: number }) => sum + node.spilledBytes,
    0,
  );
  return { table: result, milliseconds: performance.now() - start, spilledBytes };
}

async function runDuckDb({ question, files, threads, memoryLimit, spillDirectory }: Call): Promise<Outcome> {
  const { DuckDBInstance, quotedString } = await import("@duckdb/node-api");
  const { resultToArrow } = await import("../data/duckdb-arrow.js");
  const instance = await DuckDBInstance.create(":memory:", {
    threads: String(threads),
    enable_external_file_cache: "false",
    temp_directory: spillDirectory,
    ...(memoryLimit < Infinity && { memory_limit: `${memoryLimit} bytes` }),
  });
  const connection = await instance.connect();
  try {
    for (const name of question.tables)
      await connection.run(`CREATE VIEW "${name}" AS FROM read_parquet(${quotedString(files[name]!)})`);
    const statement = await connection.prepare(question.sql);
    const start = performance.now();
    const result = await statement.run();
    return { milliseconds: performance.now() - start, table: resultToArrow(result) };
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

async function answer(call: Call): Promise<Answer> {
  const resetPeak = "5";
  writeFileSync("/proc/self/clear_refs", resetPeak);
  const { table, ...figures } = await (call.module ? runFuseq : runDuckDb)(call);
  const residentBytes = 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))![1]);
  return { ...figures, residentBytes, result: tableToIPC(table) };
}

process.on("message", (call: Call) => {
  void answer(call)
    .catch((error: Error) => ({ error: error.message }))
    .then((reply: Reply) => process.send!(reply));
});
