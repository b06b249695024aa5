import type { Table } from "apache-arrow";
import type pl from "nodejs-polars";

export type Tables = Readonly<Record<string, Table>>;

/** How columns of few distinct strings are held. */
export type Strings = "utf8" | "dictionary";

export interface DataOptions {
  readonly scale: number;
  /** A folder of TPC-H Parquet files to read in place of generated data. */
  readonly dataDirectory?: string | undefined;
  readonly strings?: Strings | undefined;
}

/** Workloads that name the same dataset share one loaded copy of it. */
export interface Dataset {
  readonly name: string;
  /**
   * All its strings are what R calls factors. Dictionaries are then the default, and with them the peers do not try
   * plain strings too, on which they are no faster.
   */
  readonly hasFactors: boolean;
  /** The files and folders that, with the scale, determine the rows. A change to one renews the cached tables. */
  sources(options: DataOptions): string[];
  load(tableNames: readonly string[], options: DataOptions): Promise<Tables>;
}

export function stringsOf({ hasFactors }: Dataset, { strings }: DataOptions): Strings {
  return strings ?? (hasFactors ? "dictionary" : "utf8");
}

export type FileFormat = "parquet" | "csv" | "ndjson";

/** What a target compares fuseq with. */
export type Baseline = "faster peer" | "DuckDB" | "V8 loop" | "one thread" | "read loop";

/** The values of each column. */
export type LoopAnswer = Readonly<Record<string, readonly (string | number)[]>>;

/** One question, in the language of every engine. */
export interface Workload {
  readonly name: string;
  readonly dataset: Dataset;
  readonly tables: readonly string[];
  /** If set, every call reads the tables from files of this format. */
  readonly format?: FileFormat;
  /** The compiled query: its source file under bench/, its export and its run-time parameters. */
  readonly fuseq: { readonly file: string; readonly query: string; readonly params?: object };
  /** The same query in the DSL, which takes turns with it. */
  readonly twin?: Workload["fuseq"];
  readonly sql: string;
  /** Polars is passed in, because it must not be loaded before its thread count is set. */
  readonly polars: (polars: typeof pl, table: (name: string) => pl.LazyDataFrame) => pl.LazyDataFrame;
  /** Prepares a plain JavaScript loop that gives the answer. */
  readonly loop?: (tables: Tables) => () => LoopAnswer;
  /** The fixed-width columns of its one table, to time a loop that only reads them. */
  readonly reads?: readonly string[];
  /** The columns that the answer is sorted by. Rows that tie on them may come in any order. */
  readonly sortedBy?: readonly string[];
  /** How many times faster than each baseline fuseq should be. */
  readonly targets?: Readonly<Partial<Record<Baseline, number>>>;
}

/** Workloads that are built into one artifact and reported together. */
export interface Suite {
  readonly name: string;
  readonly workloads: readonly Workload[];
  /** How many times faster than the faster peer fuseq should be, as a geometric mean. */
  readonly target?: number;
  /** The same for each workload. */
  readonly leastTarget?: number;
  /** The same against the workloads' loops. */
  readonly loopTarget?: number;
  /** At most how many times as long as their twins the workloads should take, as a geometric mean. */
  readonly twinTarget?: number;
  /** Writes its query files, if they are not in the tree. */
  readonly prepare?: () => void;
}
