import type { ColumnType } from "./column-type.js";

/** The Arrow layouts that the native runtime reads, in the order that its ABI numbers them. */
export const LAYOUTS = [
  "null",
  "bits",
  "i8",
  "i16",
  "i32",
  "i64",
  "u8",
  "u16",
  "u32",
  "u64",
  "f16",
  "f32",
  "f64",
  "dateMillis",
  "i128",
  "i256",
  // Dictionary codes that are all 0, and need no buffer.
  "zeros",
  "utf8",
  "largeUtf8",
  "utf8View",
  // These are not checked for UTF-8. For a type other than binary, they hold what the runtime has checked or packed.
  "binary",
  "largeBinary",
  "binaryView",
  "fixedBinary",
  // Checked strings in block form. Only native decoders make them.
  "texts",
  "list",
  "largeList",
  "fixedList",
  "struct",
] as const;

export type Layout = (typeof LAYOUTS)[number];

/**
 * One column of one batch. The native runtime trusts none of it: it checks buffer sizes, offsets,
 * dictionary codes, UTF-8 and ranges itself, and converts the layout to the declared type.
 */
export interface ColumnBuffers {
  /** The layout of `values`. With a dictionary, that is the integer layout of the codes. */
  readonly layout: Layout;
  readonly length: number;
  /** Values, codes, views or `length + 1` offsets, from the first row on. Bits start at `bitOffset`. */
  readonly values: NodeJS.TypedArray;
  /** Present only if some row is null. Starts at `bitOffset`. */
  readonly validity?: Uint8Array | undefined;
  readonly bitOffset: number;
  /** The bytes of strings: one buffer for offsets, any number for views. */
  readonly data?: readonly Uint8Array[] | undefined;
  /** The dictionary's chunks. Batches that share this very array have it decoded once. */
  readonly dictionary?: readonly ColumnBuffers[] | undefined;
  /** The elements of a list, or the declared fields of a struct in their declared order. */
  readonly children?: readonly ColumnBuffers[] | undefined;
  /** The bytes of a `fixedBinary`, or the elements of a `fixedList`. */
  readonly size?: number | undefined;
  /** The power of ten that takes a stored integer to the declared unit or scale. */
  readonly exponent?: number | undefined;
}

export interface Batch {
  readonly rows: number;
  readonly columns: readonly ColumnBuffers[];
}

/** A batch of a table, with the columns that the query reads, in the order of `TableSpec.reads`. */
export interface InputBatch extends Batch {
  /** The file that it came from, if any. */
  readonly file?: string | undefined;
  /** The index of its first row in that file, or else in the whole input. */
  readonly firstRow: number;
  /** If set, native code makes the rows, and `columns` has only those that are the same in all of them. */
  readonly part?: FilePart | undefined;
}

/** The native decoders, in the order that the ABI numbers them. */
export const DECODERS = ["parquet", "text", "ipc"] as const;

/** Some of a file, still encoded. */
export interface FilePart {
  readonly decoder: (typeof DECODERS)[number];
  /** What that decoder must know. Its buffers stay alive until the stage asks for more. */
  readonly description: object;
  /** Those of the columns that the decoder gives. */
  readonly types: readonly ColumnType[];
  /** For each column of the batch, its place among those, or -1 if the batch has it. */
  readonly slots: readonly number[];
  /** The memory that the description holds. */
  readonly heldBytes: number;
  /** Set if it keeps its file open until this is called. */
  readonly release?: (() => void) | undefined;
}

/** The compression formats, in the order that the ABI numbers them. */
export const CODECS = ["none", "snappy", "gzip", "brotli", "zstd", "lz4Block", "lz4Frame"] as const;

export type Codec = (typeof CODECS)[number];
