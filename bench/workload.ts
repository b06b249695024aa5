import type { Table } from "apache-arrow";
import type pl from "nodejs-polars";

export type Tables = Readonly<Record<string, Table>>;

export interface DataOptions {
  readonly scale: number;
  /** A folder of Parquet files to read in place of generated data. */
  readonly dataDirectory?: string;
}

/** Workloads that name the same dataset share one loaded copy of it. */
export interface Dataset {
  readonly name: string;
  load(tableNames: readonly string[], options: DataOptions): Promise<Tables>;
}

/** What a target compares fuseq with. */
export type Baseline = "faster peer" | "DuckDB" | "V8 loop" | "one thread";

/** One question, in the language of every engine. */
export interface Workload {
  readonly name: string;
  readonly dataset: Dataset;
  readonly tables: readonly string[];
  /** The compiled query: its source file under bench/, its export and its run-time parameters. */
  readonly fuseq: { readonly file: string; readonly query: string; readonly params?: object };
  readonly sql: string;
  /** Polars is passed in, because it must not be loaded before its thread count is set. */
  readonly polars: (polars: typeof pl, table: (name: string) => pl.LazyDataFrame) => pl.LazyDataFrame;
  /** Prepares a plain JavaScript loop that gives the one number of the answer. */
  readonly loop?: (tables: Tables) => () => number;
  /** The columns that the answer is sorted by. Rows that tie on them may come in any order. */
  readonly sortedBy?: readonly string[];
  /** How many times faster than each baseline fuseq should be. */
  readonly targets?: Readonly<Partial<Record<Baseline, number>>>;
}
