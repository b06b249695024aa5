// What runs some of a query's pipelines on one partition. All of it is plain JSON: see docs/stages.md.
// A pipeline is named by its index in `QuerySpec.stages`.

/** Raised whenever a field of a task, a report or a blob changes its meaning, but not for a new one. */
export const TASK_VERSION = 1;

/** The most blobs that one task gives. */
export const MAX_TASK_BLOBS = 1 << 14;

/** Positions stay below this, so a base leaves room for the rows that follow it. */
export const MAX_POSITION = 2 ** 52;

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** One of the blobs that come with a task. A task may name one several times, and many tasks may share one. */
export interface BlobInput {
  /** Its place among them. */
  readonly blob: number;
  /** What its report said. If it has another, the task fails with FUSEQ_BLOB_CHANGED. */
  readonly checksum?: string | undefined;
}

/** What is sure of a column in a split. */
export interface SplitBounds {
  /**
   * No value lies outside. The ends are texts that order by `<` as the values do, also across integers of different
   * widths. It is absent if the column has only nulls.
   */
  readonly range?: readonly [least: string, greatest: string] | undefined;
  readonly mayHaveNull: boolean;
}

/** Consecutive rows of one file. */
export interface Split {
  /** An absolute path, or a URL. */
  readonly location: string;
  /** What errors call the file. */
  readonly name: string;
  /** A task that finds a file with another stamp fails with FUSEQ_INPUT. */
  readonly stamp: string;
  /** The input's `SourceOptions`. */
  readonly options?: { readonly [name: string]: Json } | undefined;
  /** Whole lines of text, by their bytes. With neither this nor `pieces`, the split is the whole file. */
  readonly lines?: { readonly start: number; readonly end: number } | undefined;
  /** Row groups or batches, from the first up to the end. */
  readonly pieces?: { readonly first: number; readonly end: number; readonly firstRow: number } | undefined;
  /** About how much of the file it is. */
  readonly bytes: number;
  /** Exact, if it is known. */
  readonly rows?: number | undefined;
  /** The texts of the columns that its folders give. */
  readonly partition?: { readonly [column: string]: string | null } | undefined;
  /** Of the columns that were asked for, where they are known. They never are for floats or nested types. */
  readonly bounds?: { readonly [column: string]: SplitBounds } | undefined;
}

/** What a leaf of the task's tree reads, in the order of the list. An empty list is an empty partition. */
export type TaskFeed = { readonly pipeline: number } & (
  | /** The pipeline reads these in place of its table. */
    { readonly kind: "splits"; readonly splits: readonly Split[] }
    /**
     * The same, from blobs that `encodeInput` made, or from any Arrow IPC that has the table's columns. A pipeline that
     * reads a `mapBatches` step takes these too, with the columns that the step gives, and nothing under it runs.
     */
  | { readonly kind: "table"; readonly blobs: readonly BlobInput[] }
  /** The pipeline does not run: these are its output. If it has a limit, that applies to them again. */
  | { readonly kind: "rows"; readonly blobs: readonly BlobInput[] }
  /** The same, of a window. Each blob is in order of position, and they are merged into that order. */
  | { readonly kind: "positioned"; readonly blobs: readonly BlobInput[] }
  /** Its sink merges these in place of reading its source. */
  | { readonly kind: "states"; readonly blobs: readonly BlobInput[] }
  /** Only for the root of a task that gives states: these go to the outputs as they are, unmerged. */
  | { readonly kind: "passedStates"; readonly blobs: readonly BlobInput[] }
);

/** How what the root gives becomes blobs. Rows keep their order in each. */
export type TaskOutput =
  /** One blob. */
  | { readonly kind: "whole" }
  /**
   * Rows go by `columns` of the root's outputs. States of a group or window go by their key, and take no `columns`.
   * Another `salt`, which is 0 by default, deals them independently.
   */
  | {
      readonly kind: "hash";
      readonly parts: number;
      readonly columns?: readonly number[] | undefined;
      readonly salt?: number | undefined;
    }
  /** One blob, of about `rows` of a sort's states, evenly spread. */
  | { readonly kind: "sample"; readonly rows: number }
  /** One blob, of the states that cut a sort's states into `parts` even ranges. Feed it the samples. */
  | { readonly kind: "splitters"; readonly parts: number }
  /** A sort's states by range, in the sort's order. `parts` is what the splitters were chosen for. */
  | { readonly kind: "ranges"; readonly parts: number; readonly splitters: BlobInput }
  /** Positioned rows. Blob i has those from `starts[i]` up to the next start, and the first also any before. */
  | { readonly kind: "positions"; readonly starts: readonly number[] };

/** What a blob holds. */
export type Contents =
  /** The pipeline's outputs. */
  | "rows"
  /** The same with each row's position as a last column. Only a window that is fed states gives these. */
  | "positioned"
  /** The unfinished states of its reduce, group, sort or window sink. */
  | "states"
  /**
   * The rows of the last pipeline, with the result's own names and Arrow types, or those of a pipeline that a
   * `mapBatches` step reads, as the step takes them. No task takes these.
   */
  | "result";

export interface Task {
  readonly version: typeof TASK_VERSION;
  /** Its name. */
  readonly query: string;
  /** Its `QuerySpec.code`. An artifact in which it has another refuses the task. */
  readonly code?: string | undefined;
  /** As `paramsToJson` gives them. Strings, numbers and booleans stand for themselves. */
  readonly params?: { readonly [name: string]: Json } | undefined;
  /** The task runs this pipeline and those under it, down to the ones that have a feed. */
  readonly root: number;
  readonly gives: Contents;
  /** Each pipeline of the tree that reads a table needs one, but for the one row that ranges start from. */
  readonly feeds: readonly TaskFeed[];
  /** By pipeline, the position of the first row that it reads. The default is 0. */
  readonly bases?: { readonly [pipeline: number]: number } | undefined;
  /** By pipeline, a limit that replaces its own, as earlier partitions have given the other rows. */
  readonly limits?: { readonly [pipeline: number]: number } | undefined;
  /** A safe integer from 0 on, the same for all tasks of a job. The default is 0. */
  readonly seed?: number | undefined;
  /** Each gets all that the root gives. The blobs of the first come first. With none, rows are only counted. */
  readonly outputs: readonly TaskOutput[];
  /** In bytes. The blobs that go in and out are not counted. The default is the machine's. */
  readonly memoryLimit?: number | undefined;
  /** As for a query, on the machine that runs the task. */
  readonly spillDirectory?: string | undefined;
  readonly spillLimit?: number | undefined;
  /** For tests: the rows of a morsel. */
  readonly morselRows?: number | undefined;
}

export interface BlobReport {
  readonly rows: number;
  readonly bytes: number;
  readonly checksum: string;
}

export interface PipelineReport {
  readonly pipeline: number;
  /** The rows or states that it read of its feed. It is 0 if it has none. */
  readonly rowsRead: number;
  readonly rowsGiven: number;
  /** The rows of its source, whatever that is, which are what its positions count. */
  readonly rowsIn: number;
  readonly spilledBytes: number;
}

export interface TaskReport {
  /** The rows or states that the root gave. */
  readonly rows: number;
  readonly blobs: readonly BlobReport[];
  /** Those of the task's tree. */
  readonly pipelines: readonly PipelineReport[];
  readonly milliseconds: number;
}

export interface TaskResult {
  readonly report: TaskReport;
  /** Each is an Arrow IPC stream, even if it has no rows. */
  readonly blobs: readonly Uint8Array[];
}

/** An error on its way to another process: see `errorToJson` and `errorFromJson`. */
export interface TaskFailure {
  /** Its class. */
  readonly name: string;
  readonly code?: string | undefined;
  readonly message: string;
  /** Such as `table`, `file`, `row`, `column` and `position`. */
  readonly fields: { readonly [name: string]: Json };
}

function blobCountOf(output: TaskOutput): number {
  if (output.kind === "positions") return output.starts.length;
  return output.kind === "hash" || output.kind === "ranges" ? output.parts : 1;
}

export function blobCount({ outputs }: Task): number {
  return outputs.reduce((sum, output) => sum + blobCountOf(output), 0);
}
