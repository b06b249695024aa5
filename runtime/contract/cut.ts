// Where a query's rows may have to move between machines. Pipelines are named by their indexes in `QuerySpec.stages`.

/**
 * - Before a pipeline: the sides of a `join` meet, the caller runs a `mapBatches`, or rows are counted to `number` them.
 * - Inside one: partial states are merged (`aggregate`, `group`, `sort`, `topK`, `window`), or a `limit` is filled.
 * - After one: its rows are `shared` by several readers.
 */
export type ExchangeKind =
  "join" | "mapBatches" | "number" | "aggregate" | "group" | "sort" | "topK" | "window" | "limit" | "shared";

export interface ExchangeSpec {
  readonly kind: ExchangeKind;
  readonly pipeline: number;
  /** The names of the columns by which rows meet, for people to read. */
  readonly keys: readonly string[];
}

/** What can run on a partition with no exchange. A pipeline with an exchange inside is in the stages on both sides. */
export interface StageCut {
  readonly pipelines: readonly number[];
  /** Indexes of exchanges. The last stage writes none, and gives the result. */
  readonly reads: readonly number[];
  readonly writes?: number | undefined;
}

/** A key of a group, or of a window's partitions. */
export interface KeyCut {
  /** The input that it is a copy of, or -1. */
  readonly input: number;
  readonly outputs: readonly number[];
}

/** What shows that an exchange is not needed. */
export interface PipelineCut {
  /** For each output, the input whose value it has in every row, or -1. */
  readonly copies: readonly number[];
  readonly keys?: readonly KeyCut[] | undefined;
  /** Set if its expressions read positions: as row numbers, or only for their order. */
  readonly positions?: "counted" | "compared" | undefined;
  readonly canFail: boolean;
  /** Whether the order of its source's rows, and of its own, can show in the result or in an error. */
  readonly showsOrderIn: boolean;
  readonly showsOrderOut: boolean;
}

export interface Cut {
  readonly stages: readonly StageCut[];
  readonly exchanges: readonly ExchangeSpec[];
  readonly pipelines: readonly PipelineCut[];
}
