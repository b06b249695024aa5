import type { Field } from "../../runtime/contract/column-type.js";
import type { Column, Expr, Parameter } from "../expr/node.js";
import type { Check, Count, Definition, Table } from "../plan/nodes.js";

export type Source =
  | { readonly kind: "table"; readonly table: Table; readonly columns: readonly Column[] }
  /** The output of an earlier pipeline, which has these columns in this order. */
  | { readonly kind: "pipeline"; readonly index: number; readonly columns: readonly Column[] };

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

export type NumberFoldOp = "addInt" | "addWide" | "addFloat" | "min" | "max";

/** A running value. Its operation is associative and commutative, so partial states merge in any order. */
export type Fold =
  /** A row that does not count gives the identity. `addWide` has two fields: the low and the high word. */
  | { readonly op: NumberFoldOp; readonly input: Expr; readonly fields: readonly Column[] }
  | {
      readonly op: "minString" | "maxString";
      readonly input: Expr;
      readonly when: Expr;
      readonly fields: readonly Column[];
    };

/** Passes rows on in their order. */
export interface CollectSink {
  readonly kind: "collect";
  readonly outputs: readonly Definition[];
  readonly limit?: Count | undefined;
}

export interface StringKey extends Stored {
  /** The field with its key word, which is all that a short string needs. */
  readonly word: Column;
}

/** One record for each distinct key, or just one if there are no `words`. `checks` and `outputs` read its fields. */
export interface AggregateSink {
  readonly kind: "aggregate";
  readonly words: readonly Stored[];
  readonly strings: readonly StringKey[];
  readonly folds: readonly Fold[];
  readonly checks: readonly Check[];
  readonly outputs: readonly Definition[];
}

/** A word that orders rows when compared without sign. */
export interface OrderWord extends Stored {
  /** If it is the start of a string, the field that has all of it. */
  readonly string?: Column | undefined;
  readonly descending: boolean;
}

/** One record for each row. `outputs` read the fields of `payload`. */
export interface SortSink {
  readonly kind: "sort";
  readonly order: readonly OrderWord[];
  readonly payload: readonly Stored[];
  readonly outputs: readonly Definition[];
  readonly limit?: Count | undefined;
}

export type Sink = CollectSink | AggregateSink | SortSink;

/** What runs as one generated function. */
export interface Pipeline {
  readonly source: Source;
  readonly steps: readonly Step[];
  readonly sink: Sink;
}

export interface Program {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  /** A pipeline comes after those that it reads, and the outputs of the last are the result. */
  readonly pipelines: readonly Pipeline[];
  readonly result: readonly Field[];
}
