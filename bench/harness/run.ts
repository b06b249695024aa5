import { type Table, tableFromArrays } from "apache-arrow";
import { dictionaryColumns, encodeDictionaries } from "../data/dictionary.js";
import type { Contender, Mode, Peer } from "../engines/contender.js";
import { DuckDb } from "../engines/duckdb.js";
import { type Artifact, fuseqMode } from "../engines/fuseq.js";
import { loadPolars } from "../engines/polars.js";
import type { Dataset, Tables, Workload } from "../workload.js";
import { findDifference } from "./compare.js";
import type { Options } from "./options.js";
import { checkTargets, speedupOver, type TargetResult } from "./targets.js";
import { timeContenders, type Timings } from "./timing.js";

export interface Measurement {
  readonly name: string;
  readonly inputRows: number;
  readonly resultRows: number;
  readonly timings: Timings;
  /** Against the faster peer. */
  readonly speedup: number;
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

/** One dataset, loaded into every engine. */
interface Arena {
  readonly artifact: Artifact;
  readonly tables: Tables;
  readonly duckDb: DuckDb;
  readonly polars: Peer;
  readonly threads: number;
}

export function progress(message: string): void {
  process.stderr.write(`${message}\n`);
}

/** A workload that fails, or whose answers differ, is recorded and does not stop the others. */
export async function runWorkloads(
  workloads: readonly Workload[],
  artifact: Artifact,
  options: Options,
): Promise<Outcome> {
  const outcome: Outcome = { workloads: [], failures: [] };
  for (const dataset of new Set(workloads.map((workload) => workload.dataset))) {
    const group = workloads.filter((workload) => workload.dataset === dataset);
    const tableNames = [...new Set(group.flatMap((workload) => workload.tables))];
    const arena = await loadArena(dataset, tableNames, artifact, options);
    for (const workload of group) {
      progress(`Running ${workload.name}`);
      try {
        outcome.workloads.push(await measure(workload, arena));
      } catch (error) {
        outcome.failures.push({ name: workload.name, error: error instanceof Error ? error.message : String(error) });
      }
    }
    arena.duckDb.close();
  }
  return outcome;
}

async function loadArena(dataset: Dataset, names: string[], artifact: Artifact, options: Options): Promise<Arena> {
  const { threads } = options;
  progress(`Loading ${dataset.name}: ${names.join(", ")}`);
  const plain = await dataset.load(names, options);
  const tables = options.strings === "dictionary" ? mapTables(plain, encodeDictionaries) : plain;
  const encoded = mapTables(tables, dictionaryColumns);
  progress("Copying to DuckDB");
  const duckDb = await DuckDb.load(plain, encoded, threads);
  progress("Copying to Polars");
  return { artifact, tables, duckDb, polars: await loadPolars(plain, encoded, threads), threads };
}

function mapTables<T>(tables: Tables, transform: (table: Table) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, transform(table)]));
}

async function measure(workload: Workload, { artifact, tables, duckDb, polars, threads }: Arena): Promise<Measurement> {
  const reference = await duckDb.prepare(workload);
  const expected = await reference.modes[0]!.answer();
  const contenders: Contender[] = [
    { name: "fuseq", modes: [fuseqMode(artifact, workload, tables, threads)] },
    reference,
    await polars.prepare(workload),
  ];
  if (workload.loop) contenders.push({ name: "V8 loop", modes: [loopMode(workload.loop(tables), expected)] });
  if (workload.targets?.["one thread"] && threads > 1) {
    contenders.push({ name: "one thread", modes: [fuseqMode(artifact, workload, tables, 1)] });
  }

  for (const { name, modes } of contenders) {
    for (const mode of modes) {
      const difference = findDifference(expected, await mode.answer(), workload.sortedBy);
      if (difference) throw new Error(`The answer of ${name} (${mode.name}) differs from DuckDB's: ${difference}.`);
    }
  }

  const timings = await timeContenders(contenders);
  return {
    name: workload.name,
    inputRows: workload.tables.reduce((rows, name) => rows + tables[name]!.numRows, 0),
    resultRows: expected.numRows,
    timings,
    speedup: speedupOver("faster peer", timings)!,
    targets: checkTargets(workload.targets, timings),
  };
}

function loopMode(run: () => number, expected: Table): Mode {
  const answer = async (): Promise<Table> => tableFromArrays({ [expected.schema.names[0]!]: Float64Array.of(run()) });
  return { name: "typed array", run, answer };
}
