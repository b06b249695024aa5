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
  "utf8",
  "largeUtf8",
  "utf8View",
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
}
