import type { Codec } from "../contract/buffers.js";
import type { ColumnType, Field } from "../contract/column-type.js";
import type { PipelineReport, TaskOutput } from "../contract/task.js";

/** Keeps the first and the last rows, and reports the text of each of their cells, or undefined for null. */
export interface PreviewSpec {
  readonly kind: "preview";
  readonly fields: readonly Field[];
  readonly headRows: number;
  readonly tailRows: number;
}

/** How rows become the bytes of files. */
export interface Encoding {
  readonly fields: readonly Field[];
  readonly format: "parquet" | "csv" | "ndjson" | "arrow" | "arrow-stream";
  readonly codec: Codec;
  readonly level: number;
  readonly delimiter: string;
  readonly header: boolean;
  readonly bom: boolean;
  readonly escapeFormulas: boolean;
  readonly lineEnd: string;
  /** The most that is encoded at once: a row group, a record batch or a stretch of lines. */
  readonly groupRows: number;
  readonly groupBytes: number;
  /** A group that has this many rows takes no further batch. */
  readonly enoughRows: number;
  /** Indexes of `fields`. If there are any, the output is a folder, whose files have this name. */
  readonly partitionBy: readonly number[];
  readonly partName: string;
  readonly mostPartitions: number;
  /** A partition's rows are written once this much of the result has come after the first of them. */
  readonly mostWaitingBytes: number;
}

/** Writes a file, or else a folder and reports the paths inside it. */
export interface WriterSpec extends Encoding {
  readonly kind: "writer";
  /** For errors. */
  readonly path: string;
  readonly descriptor: number;
  /** Someone may be reading as it is written, and it is not synced. */
  readonly isDirect: boolean;
}

/** A batch as `Feed` lists it for native code. */
type FlatBatches = readonly [Float64Array, readonly ArrayBufferView[], unknown];

/** Makes Arrow IPC streams in memory. */
export interface BlobsSpec {
  readonly kind: "blobs";
  /** Those of the batches that it takes, and what they are written as. */
  readonly types: readonly ColumnType[];
  readonly fields: readonly Field[];
  /** It goes in the metadata of each schema. */
  readonly label: string;
  readonly outputs: readonly (
    | Exclude<TaskOutput, { kind: "ranges" }>
    | { readonly kind: "ranges"; readonly parts: number; readonly splitters: FlatBatches }
  )[];
}

export interface MadeBlobs {
  readonly blobs: readonly { readonly bytes: ArrayBuffer; readonly rows: number }[];
  readonly stages: readonly Omit<PipelineReport, "pipeline" | "spilledBytes">[];
}

/** What takes a run's result natively, in place of JavaScript. */
export type OutletSpec = PreviewSpec | WriterSpec | BlobsSpec;

export interface OutletReport {
  readonly texts: readonly (string | undefined)[];
  /** Why it failed: an error number of the system, or else 0 and a cause. `file` is inside a folder, or "". */
  readonly fault?: { readonly number: number; readonly cause: string; readonly file: string };
}
