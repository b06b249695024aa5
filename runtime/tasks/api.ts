// The types of an artifact's stages.js. They need neither Node's nor the DOM's declarations.
import type { ColumnType, Field } from "../contract/column-type.js";
import type { Cut } from "../contract/cut.js";
import type { SinkSpec } from "../contract/manifest.js";
import type { BlobReport, Split, Task, TaskResult } from "../contract/task.js";
import type { Signal } from "../execution/options.js";

export type {
  BlobInput,
  BlobReport,
  Split,
  Task,
  TaskFailure,
  TaskFeed,
  TaskOutput,
  TaskReport,
  TaskResult,
} from "../contract/task.js";

export interface TaskOptions {
  readonly signal?: Signal | undefined;
}

export interface ChunkOptions extends TaskOptions {
  /** About how large each should be. The default is 64 MiB. */
  readonly bytes?: number | undefined;
}

export interface SplitOptions extends ChunkOptions {
  /** Those whose bounds are wanted. */
  readonly columns?: readonly string[] | undefined;
}

export interface EncodedChunk {
  readonly blob: Uint8Array;
  readonly report: BlobReport;
}

export interface PipelineDescription {
  /** What it reads: a table, or else other pipelines. The one row that ranges start from is the table "". */
  readonly table?: string | undefined;
  readonly reads: readonly number[];
  /** If it joins the two that it reads: the outputs of each that are its keys. */
  readonly join?:
    | {
        readonly how: string;
        readonly keepsOrder: boolean;
        readonly keys: readonly [readonly number[], readonly number[]];
      }
    | undefined;
  /** The name of the `mapBatches` function between it and the one that it reads. The engine must call that itself. */
  readonly mapper?: string | undefined;
  readonly sink: SinkSpec["kind"];
  readonly hasLimit: boolean;
  readonly outputs: readonly ColumnType[];
  /** What is fused into it, for people to read. */
  readonly operators: readonly string[];
}

export interface QueryDescription {
  readonly name: string;
  readonly code: string;
  readonly parameters: readonly Field[];
  readonly result: readonly Field[];
  /** The last gives the result. */
  readonly pipelines: readonly PipelineDescription[];
  /** The stages, the exchanges between them, and what shows that one is not needed. */
  readonly cut?: Cut | undefined;
}

export interface Stages {
  /** For `Task.version`. */
  readonly version: Task["version"];
  /** Their names. */
  readonly queries: readonly string[];
  readonly describe: (query: string) => QueryDescription;
  /** In the order of the rows. It gives undefined unless the input is files that another process can open. */
  readonly listSplits: (
    query: string,
    table: string,
    input: unknown,
    options?: SplitOptions,
  ) => Promise<Split[] | undefined>;
  /** Any input as blobs for a feed of the kind `"table"`. It is read only as fast as they are taken. */
  readonly encodeInput: (
    query: string,
    /** Its name, or else the pipeline that reads a `mapBatches` step. */
    table: string | number,
    input: unknown,
    options?: ChunkOptions,
  ) => AsyncIterable<EncodedChunk>;
  /** Checks the parameters, and gives them as a task has them. */
  readonly paramsToJson: (query: string, params: unknown) => NonNullable<Task["params"]>;
  readonly blobCount: (task: Task) => number;
  /** It runs on one thread, and gives the same bytes whenever it has the same task, blobs and memory. */
  readonly runTask: (task: Task, blobs?: readonly Uint8Array[], options?: TaskOptions) => Promise<TaskResult>;
}
