import type { Field } from "../../runtime/contract/column-type.js";
import type { SourcePosition } from "../../runtime/contract/manifest.js";
import type { MapperSpec, StageSpec } from "../../runtime/contract/manifest.js";
import type { Column, Expr, Parameter } from "../expr/node.js";
import type { Check, Count, Definition, Join, Table } from "../plan/nodes.js";
import type { AggregateSink } from "./sinks/aggregate.js";
import type { SortSink } from "./sinks/sort.js";
import type { WindowSink } from "./sinks/window.js";

interface Rows {
  readonly columns: readonly Column[];
  /** Each row's place in the source, which can be read like a column. */
  readonly position: Column;
}

/** A column of a pipeline's source that can do without the rows whose value a side of a join lacks in a key. */
export interface FilterTarget {
  readonly key: number;
  readonly column: Column;
}

export interface JoinSide {
  /** The pipeline that gives its rows, and that one's outputs. */
  readonly pipeline: number;
  readonly columns: readonly Column[];
  readonly keys: readonly Column[];
  /** Whether a joined row has this side. Where it does not, the side's columns are arbitrary. */
  readonly present: Column;
  /** Where this side's keys can be sent. */
  readonly filters: readonly FilterTarget[];
}

/** The rows of a join, whichever side the runtime builds. `columns` are those of both sides, then their `present`. */
export interface JoinSource extends Rows, Pick<Join, "how" | "matchNulls" | "ordered" | "condition" | "checks"> {
  readonly kind: "join";
  readonly left: JoinSide;
  readonly right: JoinSide;
}

export type Source =
  | (Rows & { readonly kind: "table"; readonly table: Table })
  /** The outputs of earlier pipelines, one after another. Each has columns of these kinds, in this order. */
  | (Rows & { readonly kind: "pipelines"; readonly indexes: readonly number[] })
  /**
   * Each row of a pipeline as often as the last of its outputs, `stored`, says. `columns` are those, the index of the
   * copy, and the element at that index of each of the lists that come right before the count.
   */
  | (Rows & { readonly kind: "repeat"; readonly pipeline: number; readonly stored: readonly Column[] })
  /** What a JavaScript function makes of the outputs of a pipeline, which has no other reader. */
  | (Rows & { readonly kind: "mapped"; readonly pipeline: number; readonly mapper: MapperSpec })
  | JoinSource;

/** Every expression of a step is in terms of the source's columns. */
export type Step =
  | { readonly kind: "filter"; readonly predicate: Expr }
  | { readonly kind: "guard"; readonly checks: readonly Check[] }
  /** Stores values for the rest of the pipeline, which then finds them instead of computing them. */
  | { readonly kind: "compute"; readonly values: readonly Expr[] };

/** A field of a sink's record, and what a row puts in it. Fields are never null. */
export interface Stored {
  readonly field: Column;
  readonly value: Expr;
}

/** A sink that brings together the rows with equal keys. No code depends on this. */
export interface Keyed {
  /** In terms of the source. */
  readonly keys: readonly Definition[];
  /** The values that come out as they went in: `from` reads the source, and `to` a record. */
  readonly carried: readonly { readonly from: Definition; readonly to: Definition }[];
}

/** Passes rows on in their order. */
export interface CollectSink {
  readonly kind: "collect";
  readonly outputs: readonly Definition[];
  readonly limit?: Count | undefined;
}

export type Sink = CollectSink | AggregateSink | SortSink | WindowSink;

/** The plan's operators that went into a pipeline, for people to read. No code depends on it. */
export type Description = Pick<StageSpec, "operators" | "estimate">;

/** What runs as one generated function. */
export interface Pipeline extends Description {
  readonly source: Source;
  readonly steps: readonly Step[];
  /** Positions are row numbers here, so the source must skip no row. */
  readonly counted?: boolean | undefined;
  readonly sink: Sink;
}

export interface Program {
  readonly name: string;
  readonly position?: SourcePosition | undefined;
  readonly parameters: readonly Parameter[];
  /** A pipeline comes after those that it reads, and the outputs of the last are the result. */
  readonly pipelines: readonly Pipeline[];
  readonly result: readonly Field[];
}
