import type { Table } from "apache-arrow";
import type { Workload } from "../workload.js";

export type ContenderName =
  "fuseq" | "DuckDB" | "Polars" | "V8 loop" | "one thread" | "read loop" | "statistics" | "AVX2" | "DSL" | "GPU";

/** One way for an engine to run a workload. */
export interface Mode {
  readonly name: string;
  /** What is timed: it produces the whole result, in the engine's own format. */
  run(): unknown;
  /** Runs once and converts the result, for comparison. It comes in one or more parts, so that memory can be reused. */
  answer(): AsyncIterable<Table>;
}

export interface Contender {
  readonly name: ContenderName;
  readonly modes: readonly Mode[];
}

/** An engine that holds its own copy of a dataset. */
export interface Peer {
  prepare(workload: Workload): Promise<Contender>;
}

/** The forms of strings that a peer tries. */
export interface StringForms {
  readonly plain: boolean;
  readonly encoded: boolean;
}
