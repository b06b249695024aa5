import type { FilePart, InputBatch } from "../contract/buffers.js";
import type { ColumnType } from "../contract/column-type.js";
import type { TableSpec } from "../contract/manifest.js";
import type { Split } from "../contract/task.js";
import type { Addon } from "../execution/addon.js";
import type { ByteSource } from "./bytes.js";
import type { SourceOptions } from "./options.js";

/** A file, or bytes that have no name. */
export interface OpenFile {
  readonly name: string | undefined;
  readonly bytes: ByteSource;
  readonly options: SourceOptions;
  readonly addon: Addon;
  /** If it is set, only these are read. */
  readonly pieces?: Split["pieces"];
  /** The same. Lines are then numbered as if each earlier byte were one, and rows from the first of these. */
  readonly lines?: Split["lines"];
}

/** A value as its column stores it: an integer, a float, a boolean, or the bytes of a string. */
export type StoredValue = bigint | number | boolean | Uint8Array;

/** What is sure of a column in some rows. */
export interface Bounds {
  /** No value lies outside, though neither end need be a value. Strings order by bytes. NaN may be there regardless. */
  readonly range?: readonly [least: StoredValue, greatest: StoredValue] | undefined;
  /** Every value is the least one. */
  readonly isConstant?: boolean;
  readonly mayHaveNull: boolean;
  readonly mayHaveValue: boolean;
}

/** Tells which rows a query can do without. Slots are indexes into the table's `reads`. */
export interface Pruner {
  /** The columns whose bounds it looks at. */
  readonly slots: readonly number[];
  /** Takes bounds by slot, where any may be missing. `unit` says what they are of, for a profile. */
  mayMatch(bounds: readonly (Bounds | undefined)[], unit?: "rowGroups" | "files"): boolean;
}

/** What a native decoder reads. Its columns are the table's `reads`. */
export type EncodedPart = Pick<FilePart, "decoder" | "description" | "heldBytes">;

export interface DescribedColumn {
  readonly name: string;
  /** Absent if no declaration takes the column. */
  readonly type?: ColumnType | undefined;
  /** What a reader of the declaration should know. */
  readonly note?: string | undefined;
}

/** Consecutive rows that can be read without the others. */
export interface FilePiece {
  readonly rows: number;
  readonly bytes: number;
  /** By slot. */
  readonly bounds: readonly (Bounds | undefined)[];
}

/** A format's module. What it throws as a `FormatError` is given the names of the table and the file. */
export interface FileFormat {
  read(file: OpenFile, table: TableSpec, pruner: Pruner): AsyncIterable<InputBatch | EncodedPart>;
  /** A quick look at a file of known size: which declared columns it has, and its rows, exactly or as a guess. */
  inspect(file: OpenFile, table: TableSpec): Promise<{ readonly names: readonly string[]; readonly rows: number }>;
  /** Those of a file of known size, in order, unless it can only be read whole. */
  piecesOf?(file: OpenFile, table: TableSpec): Promise<FilePiece[] | undefined>;
  /** Where lines start at which a file of known size can be cut, about `bytes` apart. */
  cutsOf?(file: OpenFile, table: TableSpec, bytes: number): Promise<number[]>;
  describe(file: OpenFile): Promise<DescribedColumn[]>;
}
