import type { Layout } from "../contract/buffers.js";
import type { ColumnKind, ColumnType } from "../contract/column-type.js";

export interface ArrayClass {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): NodeJS.TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

/** The class of a layout's `values`. */
export const LAYOUT_ARRAYS: Readonly<Record<Layout, ArrayClass>> = {
  null: Uint8Array,
  bits: Uint8Array,
  i8: Int8Array,
  i16: Int16Array,
  i32: Int32Array,
  i64: BigInt64Array,
  u8: Uint8Array,
  u16: Uint16Array,
  u32: Uint32Array,
  u64: BigUint64Array,
  f16: Uint16Array,
  f32: Float32Array,
  f64: Float64Array,
  dateMillis: BigInt64Array,
  i128: Uint32Array,
  i256: Uint32Array,
  zeros: Uint8Array,
  utf8: Int32Array,
  largeUtf8: BigInt64Array,
  utf8View: Uint8Array,
  binary: Int32Array,
  largeBinary: BigInt64Array,
  binaryView: Uint8Array,
  fixedBinary: Uint8Array,
  texts: Uint8Array,
  list: Int32Array,
  largeList: BigInt64Array,
  fixedList: Uint8Array,
  struct: Uint8Array,
};

const VIEW_BYTES = 16;

export const NO_BYTES: Uint8Array = new Uint8Array(0);

/** The layout of a kind in batches made from row objects. */
export function canonicalLayout(kind: ColumnKind): Layout {
  switch (kind) {
    case "bool":
      return "bits";
    case "int":
      return "i64";
    case "date":
      return "i32";
    case "string":
      return "utf8";
    default:
      return kind;
  }
}

const LOGICAL_LAYOUTS = {
  timestamp: "i64",
  time: "i64",
  duration: "i64",
  decimal: "i128",
  binary: "binary",
  list: "list",
  array: "fixedList",
  struct: "struct",
} as const;

/** The layout of a type in results. */
export function resultLayout({ kind, logical }: ColumnType): Layout {
  return logical ? LOGICAL_LAYOUTS[logical.name] : canonicalLayout(kind);
}

/** The type of the elements, or those of the fields. Undefined if the type is not nested. */
export function partsOf({ logical }: ColumnType): ColumnType[] | undefined {
  if (logical?.name === "struct") return logical.fields.map(({ type }) => type);
  return logical && "element" in logical ? [logical.element] : undefined;
}

export function hasOffsets(layout: Layout): boolean {
  return hasStringOffsets(layout) || layout === "list" || layout === "largeList";
}

export function hasStringOffsets(layout: Layout): boolean {
  return layout === "utf8" || layout === "largeUtf8" || layout === "binary" || layout === "largeBinary";
}

export function hasViews(layout: Layout): boolean {
  return layout === "utf8View" || layout === "binaryView";
}

/** How many elements of `values` hold this many rows. `size` is that of a `fixedBinary`. */
export function valueCount(layout: Layout, rows: number, size: number = 0): number {
  switch (layout) {
    case "null":
    case "fixedList":
    case "struct":
      return 0;
    case "bits":
      return bitmapBytes(rows);
    case "i128":
      return rows * 4;
    case "i256":
      return rows * 8;
    case "fixedBinary":
      return rows * size;
    default:
      return hasViews(layout) ? rows * VIEW_BYTES : rows + Number(hasOffsets(layout));
  }
}

export function bitmapBytes(bits: number): number {
  return Math.ceil(bits / 8);
}

export function bitAt(bitmap: Uint8Array, index: number): boolean {
  return ((bitmap[index >>> 3]! >> (index & 7)) & 1) === 1;
}

/** The first of `length` bits from `offset` on that is 0, counted from `offset`, or -1. */
export function firstClearBit(bitmap: Uint8Array, offset: number, length: number): number {
  const end = offset + length;
  for (let index = offset; index < end; index++) {
    if (bitmap[index >>> 3] === 0xff) index += 7 - (index & 7);
    else if (!bitAt(bitmap, index)) return index - offset;
  }
  return -1;
}
