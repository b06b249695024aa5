import type { Table } from "apache-arrow";
import { column } from "../data/column-writer.js";
import { copyAs, type FileCopy } from "../data/file-copies.js";
import { loadStored, storeTables, type TableFile } from "../data/store.js";
import { TableWriter } from "../data/table-writer.js";
import type { Contender, Mode } from "../engines/contender.js";
import { type Artifact, fuseqMode, type Inputs } from "../engines/fuseq.js";
import type { Peers } from "../engines/peers.js";
import { readLoopMode } from "../engines/read-loop.js";
import {
  type Dataset,
  type FileFormat,
  type LoopAnswer,
  type Strings,
  stringsOf,
  type Tables,
  type Workload,
} from "../workload.js";
import { compareDigests, digestOf } from "./compare.js";
import type { Options } from "./options.js";
import { checkTargets, speedupOver, type TargetResult } from "./targets.js";
import { collectGarbage, enter, type Entry, timeEntries, type Timings } from "./timing.js";

export interface Measurement {
  readonly name: string;
  readonly strings: Strings;
  readonly inputRows: number;
  readonly resultRows: number;
  readonly timings: Timings;
  /** Against the faster peer, if the peers ran. */
  readonly speedup: number | undefined;
  readonly targets: readonly TargetResult[];
}

export interface Failure {
  readonly name: string;
  readonly error: string;
}

export interface Outcome {
  readonly workloads: Measurement[];
  readonly failures: Failure[];
}

export interface Artifacts {
  readonly artifact: Artifact;
  /** The same queries, planned with statistics. Set if variants are timed. */
  readonly informed?: Artifact | undefined;
}

/** One dataset, loaded into every engine that runs. */
interface Arena extends Artifacts {
  readonly tables: Inputs;
  readonly rowCounts: ReadonlyMap<string, number>;
  readonly peers: Peers | undefined;
}

export function progress(message: string): void {
  process.stderr.write(`[${process.uptime().toFixed(0).padStart(3)} s] ${message}\n`);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** A workload that fails, or whose answers differ, is recorded and does not stop the others. */
export async function runWorkloads(
  workloads: readonly Workload[],
  artifacts: Artifacts,
  options: Options,
): Promise<Outcome> {
  const outcome: Outcome = { workloads: [], failures: [] };
  for (const [dataset, group] of groupByDataset(workloads)) {
    for (const format of new Set(group.map((workload) => workload.format))) {
      const alike = group.filter((workload) => workload.format === format);
      const names = tableNamesOf(alike);
      progress(`Loading ${dataset.name}: ${names.join(", ")}`);
      const data = await (format ? fromFiles(dataset, names, format, options) : inMemory(dataset, names, options));
      await runInArena(alike, { ...artifacts, ...data }, options, outcome);
    }
    await collectGarbage();
  }
  return outcome;
}

/** Where datasets have a table of the same name, the first one's. */
export async function tableFilesOf(workloads: readonly Workload[], options: Options): Promise<TableFile[]> {
  const files: TableFile[] = [];
  for (const [dataset, group] of groupByDataset(workloads)) {
    const names = tableNamesOf(group).filter((name) => files.every((file) => file.name !== name));
    files.push(...(await storeTables(dataset, names, options)));
  }
  return files;
}

export const tableNamesOf = (workloads: readonly Workload[]): string[] => [
  ...new Set(workloads.flatMap(({ tables }) => tables)),
];

function groupByDataset(workloads: readonly Workload[]): Map<Dataset, Workload[]> {
  return new Map(workloads.map(({ dataset }) => [dataset, workloads.filter((each) => each.dataset === dataset)]));
}

type Data = Omit<Arena, keyof Artifacts>;

async function inMemory(dataset: Dataset, names: readonly string[], options: Options): Promise<Data> {
  const stored = await loadStored(dataset, names, options);
  const engines = options.engines === "all" ? await import("../engines/peers.js") : undefined;
  return {
    tables: Object.fromEntries(stored.map(({ name, table }) => [name, table])),
    rowCounts: new Map(stored.map(({ name, table }) => [name, table.numRows])),
    peers: await engines?.loadPeers(dataset, stored, options.threads),
  };
}

async function fromFiles(
  dataset: Dataset,
  names: readonly string[],
  format: FileFormat,
  options: Options,
): Promise<Data> {
  const files: FileCopy[] = [];
  for (const table of await storeTables(dataset, names, options))
    files.push(await copyAs(format, table, options.threads));
  const engines = options.engines === "all" ? await import("../engines/peers.js") : undefined;
  return {
    tables: Object.fromEntries(files.map(({ name, path }) => [name, path])),
    rowCounts: new Map(files.map(({ name, rows }) => [name, rows])),
    peers: await engines?.peersOverFiles(files, options.threads),
  };
}

async function runInArena(
  workloads: readonly Workload[],
  arena: Arena,
  options: Options,
  outcome: Outcome,
): Promise<void> {
  for (const workload of workloads) {
    progress(`Running ${workload.name}`);
    try {
      outcome.workloads.push(await measure(workload, arena, options));
    } catch (error) {
      progress(`Failed: ${messageOf(error)}`);
      outcome.failures.push({ name: workload.name, error: messageOf(error) });
    }
  }
  arena.peers?.duckDb.close();
}

async function measure(workload: Workload, arena: Arena, options: Options): Promise<Measurement> {
  const entries: Entry[] = [];
  for (const contender of await contendersFor(workload, arena, options.threads)) entries.push(await enter(contender));
  const resultRows = arena.peers ? await checkAnswers(entries, workload) : await countRows(entries[0]!);
  if (workload.reads && !workload.format && workload.targets?.["read loop"]) {
    const mode = await readLoopMode(arena.tables[workload.tables[0]!] as Table, workload.reads, options.threads);
    entries.push(await enter({ name: "read loop", modes: [mode] }));
  }
  const timings = await timeEntries(entries, options.rounds);
  return {
    name: workload.name,
    strings: stringsOf(workload.dataset, options),
    inputRows: workload.tables.reduce((rows, name) => rows + arena.rowCounts.get(name)!, 0),
    resultRows,
    timings,
    speedup: speedupOver("faster peer", timings),
    targets: checkTargets(workload.targets, timings),
  };
}

/** DuckDB comes first if it runs. */
async function contendersFor(
  workload: Workload,
  { artifact, informed, tables, peers }: Arena,
  threads: number,
): Promise<Contender[]> {
  const contenders: Contender[] = [{ name: "fuseq", modes: [fuseqMode(artifact, workload, tables, threads)] }];
  if (workload.targets?.["one thread"] && threads > 1) {
    contenders.push({ name: "one thread", modes: [fuseqMode(artifact, workload, tables, 1)] });
  }
  if (informed) {
    const tuning = { instructionSet: "x86-64-v3" };
    contenders.push({ name: "statistics", modes: [fuseqMode(informed, workload, tables, threads)] });
    contenders.push({ name: "AVX2", modes: [fuseqMode(artifact, workload, tables, threads, { tuning })] });
  }
  if (workload.twin) {
    const modes = [fuseqMode(artifact, { ...workload, fuseq: workload.twin }, tables, threads)];
    contenders.push({ name: "DSL", modes });
  }
  if (!peers) return contenders;
  if (workload.loop) contenders.push({ name: "V8 loop", modes: [loopMode(workload.loop(tables as Tables))] });
  return [await peers.duckDb.prepare(workload), await peers.polars.prepare(workload), ...contenders];
}

/** Throws unless every answer equals the first entry's. Gives its number of rows. */
async function checkAnswers([reference, ...others]: readonly Entry[], { sortedBy }: Workload): Promise<number> {
  const expected = await digestOf(reference!.mode.answer(), sortedBy);
  for (const { name, mode } of others) {
    await collectGarbage();
    const difference = compareDigests(expected, await digestOf(mode.answer(), sortedBy), sortedBy);
    if (difference) throw new Error(`The answer of ${name} (${mode.name}) differs from DuckDB's: ${difference}.`);
  }
  return expected.rowCount;
}

async function countRows({ mode }: Entry): Promise<number> {
  let rows = 0;
  for await (const part of mode.answer()) rows += part.numRows;
  return rows;
}

function loopMode(run: () => LoopAnswer): Mode {
  return {
    name: "loop",
    run,
    async *answer() {
      const columns = Object.entries(run());
      const writers = columns.map(([, [first]]) => (typeof first === "string" ? column.string() : column.f64()));
      const table = new TableWriter(Object.fromEntries(columns.map(([name], index) => [name, writers[index]!])));
      for (let row = 0; row < columns[0]![1].length; row++) {
        columns.forEach(([, values], index) => writers[index]!.push(values[row] as never));
        table.endRow();
      }
      yield table.finish();
    },
  };
}
