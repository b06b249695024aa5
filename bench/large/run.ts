// TPC-H from Parquet at ten times the scale, under a memory limit and without one.
import { type ChildProcess, fork } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { copyAs } from "../data/file-copies.js";
import { storeTables } from "../data/store.js";
import { buildModule } from "../engines/fuseq.js";
import { findDifference } from "../harness/compare.js";
import type { Options } from "../harness/options.js";
import { type Failure, messageOf, progress } from "../harness/run.js";
import { collectGarbage, median } from "../harness/timing.js";
import { tpch } from "../tpch/dataset.js";
import { tpchWorkloads } from "../tpch/workloads.js";
import type { Answer, Call, Reply } from "./child.js";
import { type Question, SPILLING_QUESTIONS } from "./questions.js";

export const GROWTH = 10;
/** At scale 1, which is scale 10 here. */
const MEMORY_LIMIT = 2 ** 30;

export interface LargeMeasurement {
  readonly name: string;
  readonly limitedMs: number;
  readonly residentBytes: number;
  readonly spilledBytes: number;
  /** Missing if it did not run, or failed under the limit. */
  readonly duckDb?: { readonly milliseconds: number; readonly residentBytes: number } | undefined;
  /** Without a limit, on all the data and on a tenth. Only for TPC-H. */
  readonly unlimited?: { readonly largeMs: number; readonly smallMs: number } | undefined;
}

export interface LargeResult {
  readonly memoryLimit: number;
  readonly measurements: readonly LargeMeasurement[];
}

const tpchAt = (scale: number): Question[] =>
  tpchWorkloads(scale).map(({ name, tables, fuseq, sql, sortedBy = [] }) => {
    return { name: name.replace("tpch", "large"), tables, fuseq, sql, sortedBy };
  });

export function largeSuiteAt(scale: number): { name: string; workloads: readonly Question[] } {
  return { name: "large", workloads: [...tpchAt(GROWTH * scale), ...SPILLING_QUESTIONS] };
}

class Engine {
  private child: ChildProcess | undefined;

  ask(call: Call): Promise<Answer> {
    const child = (this.child ??= fork(new URL("child.js", import.meta.url), { serialization: "advanced" }));
    return new Promise((resolve, reject) => {
      const onExit = (code: number | null, signal: string | null): void => {
        this.child = undefined;
        reject(new Error(`its process ended with ${signal ?? code}`));
      };
      child.once("exit", onExit).once("message", (reply: Reply) => {
        child.off("exit", onExit);
        if ("error" in reply) reject(new Error(reply.error));
        else resolve(reply);
      });
      child.send(call);
    });
  }

  close(): void {
    this.child?.disconnect();
  }
}

/** A table at a time, as each is made in memory. */
async function parquetFiles(names: Iterable<string>, options: Options): Promise<Call["files"]> {
  const files: Record<string, string> = {};
  for (const name of names) {
    const [table] = await storeTables(tpch, [name], options);
    await collectGarbage();
    files[name] = (await copyAs("parquet", table!, options.threads)).path;
  }
  return files;
}

const medianMs = (answers: readonly Answer[]): number => median(answers.map(({ milliseconds }) => milliseconds));
const mostResident = (answers: readonly Answer[]): number => Math.max(...answers.map((each) => each.residentBytes));

export async function runLarge(
  questions: readonly Question[],
  options: Options,
  failures: Failure[],
): Promise<LargeResult> {
  if (options.dataDirectory) throw new Error("The large suite needs two scales, so it cannot take --data.");
  const { scale, threads, rounds } = options;
  const names = new Set(questions.flatMap(({ tables }) => tables));
  progress(`Loading ${tpch.name} at scales ${GROWTH * scale} and ${scale}`);
  const files = await parquetFiles(names, { ...options, scale: GROWTH * scale });
  const smallFiles = await parquetFiles(names, options);
  const module = buildModule("large", [...new Set(questions.map(({ fuseq }) => fuseq.file))]);
  const spillDirectory = mkdtempSync(join(options.cacheDirectory, "spill-"));
  const memoryLimit = Math.round(MEMORY_LIMIT * scale);
  const [limited, unlimited, duckDb] = [new Engine(), new Engine(), new Engine()];

  async function measure(question: Question): Promise<LargeMeasurement> {
    const call = { question, files, threads, memoryLimit, spillDirectory };
    const small = tpchAt(scale).find(({ name }) => name === question.name);
    const free = { ...call, module, memoryLimit: Infinity };
    // This also brings the files into the page cache.
    const first = await limited.ask({ ...call, module, profiled: true });
    const [ours, theirs, onLarge, onSmall]: [Answer[], Answer[], Answer[], Answer[]] = [[], [], [], []];
    const refused = (error: unknown): [] => (progress(`DuckDB failed under the limit: ${messageOf(error)}`), []);
    for (let round = 0; round < rounds; round++) {
      ours.push(await limited.ask({ ...call, module }));
      if (options.engines === "all" && theirs.length === round)
        theirs.push(...[await duckDb.ask(call).catch(refused)].flat());
      if (!small) continue;
      onLarge.push(await unlimited.ask(free));
      // So short a run needs more samples.
      for (let turn = 0; turn < 3; turn++)
        onSmall.push(await unlimited.ask({ ...free, question: small, files: smallFiles }));
    }
    if (options.engines === "all") {
      const expected = tableFromIPC((theirs[0] ?? (await duckDb.ask({ ...call, memoryLimit: Infinity }))).result);
      for (const { result } of [first, ...ours, ...onLarge]) {
        const difference = findDifference(expected, tableFromIPC(result), question.sortedBy);
        if (difference) throw new Error(`fuseq's answer differs from DuckDB's: ${difference}`);
      }
    }
    return {
      name: question.name,
      limitedMs: medianMs(ours),
      residentBytes: mostResident([first, ...ours]),
      spilledBytes: first.spilledBytes!,
      duckDb: theirs.length > 0 ? { milliseconds: medianMs(theirs), residentBytes: mostResident(theirs) } : undefined,
      unlimited: small && { largeMs: medianMs(onLarge), smallMs: medianMs(onSmall) },
    };
  }

  const measurements: LargeMeasurement[] = [];
  try {
    for (const question of questions) {
      progress(`Running ${question.name}`);
      await measure(question).then(
        (measurement) => measurements.push(measurement),
        (error) => failures.push({ name: question.name, error: messageOf(error) }),
      );
    }
  } finally {
    for (const engine of [limited, unlimited, duckDb]) engine.close();
    rmSync(spillDirectory, { recursive: true, force: true });
  }
  return { memoryLimit, measurements };
}
