// These types are structural, so they need neither Node's nor the DOM's declarations and fit any copy of apache-arrow.

import type { SourceOptions } from "./sources/options.js";

/** A `Date` at 00:00 UTC, a "YYYY-MM-DD" string, or a number of days since 1970-01-01. */
export type DateInput = Date | string | number;

interface ArrowSchema {
  readonly fields: readonly { readonly name: string }[];
}

/** An apache-arrow `Table` or `RecordBatch`. */
export type ArrowInput =
  | { readonly schema: ArrowSchema; readonly batches: readonly object[] }
  | { readonly schema: ArrowSchema; readonly data: { readonly length: number; readonly children: readonly object[] } };

/** A path, a glob or a `file:` URL. */
export type PathInput = string | { readonly href: string; readonly protocol: string };

interface WebStream<Item> {
  getReader(): { read(): Promise<{ readonly done: boolean; readonly value?: Item | undefined }> };
}

type Sequence<Item> = Iterable<Item> | AsyncIterable<Item> | WebStream<Item>;

/** Files, or the bytes of one. */
export type FileInput = PathInput | readonly PathInput[] | Uint8Array | ArrayBufferLike | Sequence<Uint8Array>;

/** The function of a `mapBatches` step, which makes any number of rows of the type `Row` from each batch. */
export type BatchFunction<Batch, Row> = (batch: Batch) => Mapped<Row> | PromiseLike<Mapped<Row>>;

type Mapped<Row> = ArrowInput | Iterable<ArrowInput> | Iterable<Row>;

/** What a query takes for a table whose row objects have the type `Row`. */
export type Input<Row> =
  ArrowInput | Sequence<ArrowInput> | Sequence<Row> | FileInput | ({ readonly source: FileInput } & SourceOptions);
