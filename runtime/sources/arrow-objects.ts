// apache-arrow's objects are known by their shape, so any copy of the package works and none is imported.
import type { ColumnBuffers, InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { bitmapBytes, hasOffsets, hasStringOffsets, hasViews, NO_BYTES } from "../values/layouts.js";
import { type ArrowField, type ArrowType, sameType, storedType } from "./arrow-object-types.js";
import { bindColumns, type BoundColumn, firstNullRow, unexpectedNull } from "./binding.js";
import type { BoundType } from "./bound-type.js";

interface ArrowData {
  readonly type: ArrowType;
  readonly length: number;
  /** Applies to bitmaps only. Every other buffer of a slice is already narrowed. */
  readonly offset: number;
  /** What the `nullCount` getter has cached, or -1. */
  readonly _nullCount?: number;
  readonly nullCount: number;
  readonly nullBitmap?: Uint8Array;
  readonly values?: NodeJS.TypedArray;
  readonly valueOffsets?: NodeJS.TypedArray;
  readonly variadicBuffers?: readonly Uint8Array[];
  readonly children: readonly (ArrowData | undefined)[];
  readonly dictionary?: { readonly data: readonly ArrowData[] };
}

export interface ArrowBatch {
  readonly schema: { readonly fields: readonly ArrowField[] };
  readonly data: ArrowData;
}

export interface ArrowTable {
  readonly schema: ArrowBatch["schema"];
  readonly batches: readonly ArrowBatch[];
}

/** The batches of a `Table` or `RecordBatch`, or undefined for anything else. */
export function asArrowTable(value: object): ArrowTable | undefined {
  const candidate = value as Partial<ArrowTable & ArrowBatch>;
  // Being iterable tells them from a row object that happens to have columns of these names.
  if (!Array.isArray(candidate.schema?.fields) || !(Symbol.iterator in value)) return undefined;
  if (Array.isArray(candidate.batches)) return candidate as ArrowTable;
  if (!Array.isArray(candidate.data?.children)) return undefined;
  return { schema: candidate.schema, batches: [candidate as ArrowBatch] };
}

export interface ArrowBinding {
  readonly fields: readonly ArrowField[];
  readonly columns: readonly BoundColumn[];
}

const bindings = new WeakMap<TableSpec, WeakMap<readonly ArrowField[], ArrowBinding>>();

function bind(table: TableSpec, fields: readonly ArrowField[]): ArrowBinding {
  const names = fields.map((field) => field.name);
  return { fields, columns: bindColumns(table, names, (index) => storedType(fields[index]!.type)) };
}

export function bindArrowSchema(table: TableSpec, { fields }: ArrowTable["schema"]): ArrowBinding {
  let known = bindings.get(table);
  if (known === undefined) bindings.set(table, (known = new WeakMap()));
  let binding = known.get(fields);
  if (binding === undefined) known.set(fields, (binding = bind(table, fields)));
  return binding;
}

/** Checks the batches of one input and describes their buffers. */
export class ArrowBatchReader {
  /** The latest dictionary of each column and child, which the next batch most likely shares. */
  private dictionaries: Map<string, { source: unknown; chunks: ColumnBuffers[] }> | undefined;

  constructor(private readonly table: TableSpec) {}

  read(batch: ArrowBatch, expected: ArrowBinding, firstRow: number): InputBatch {
    const { length: rows, children } = batch.data;
    const columns = new Array<ColumnBuffers>(this.table.reads.length);
    for (const bound of this.actualBinding(children, expected).columns) {
      const data = children[bound.index];
      if (data?.length !== rows) throw this.error(bound, `it has ${data?.length ?? 0} rows in a batch of ${rows}.`);
      const { nullable } = bound.field.type;
      const plain = data._nullCount === 0 && bound.codes === undefined && bound.layout !== "null";
      if (bound.slot < 0 && (nullable || plain)) continue;
      const column = this.describe(bound, bound, data, bound.field.name);
      const nullRow = nullable || plain ? -1 : firstNullRow(column);
      if (nullRow >= 0) throw this.error(bound, unexpectedNull(bound.field), firstRow + nullRow);
      if (bound.slot >= 0) columns[bound.slot] = column;
    }
    return { rows, columns, file: undefined, firstRow };
  }

  /** apache-arrow lets a batch's data differ in type from its schema, and it is the data that gets read. */
  private actualBinding(children: ArrowData["children"], expected: ArrowBinding): ArrowBinding {
    const { fields, columns } = expected;
    for (const { index } of columns) {
      const type = children[index]?.type;
      if (type === undefined || type === fields[index]!.type || sameType(type, fields[index]!.type)) continue;
      const actual = fields.map(({ name, type }, at) => ({ name, type: children[at]?.type ?? type }));
      return bind(this.table, actual);
    }
    return expected;
  }

  private dictionary(bound: BoundColumn, type: BoundType, data: ArrowData, key: string): ColumnBuffers[] {
    const latest = (this.dictionaries ??= new Map()).get(key);
    if (latest !== undefined && latest.source === data.dictionary) return latest.chunks;
    const chunks: ColumnBuffers[] = [];
    for (const chunk of data.dictionary?.data ?? []) {
      if (chunk.length === 0) continue;
      if (!sameType(chunk.type, data.type.dictionary!)) throw this.mismatch(bound, data, "dictionary", chunk);
      chunks.push(this.describe(bound, { ...type, codes: undefined }, chunk, key));
    }
    this.dictionaries.set(key, { source: data.dictionary, chunks });
    return chunks;
  }

  private children(bound: BoundColumn, type: BoundType, data: ArrowData, key: string): ColumnBuffers[] | undefined {
    return type.children?.map((part, position) => {
      const child = data.children[part.index];
      if (child === undefined) throw this.error(bound, "one of its children is missing.");
      if (!sameType(child.type, data.type.children![part.index]!.type))
        throw this.mismatch(bound, data, "child", child);
      return this.describe(bound, part, child, `${key}\0${position}`);
    });
  }

  /** `type` is that of the column or of a part of it, which `key` tells from all others. */
  private describe(bound: BoundColumn, type: BoundType, source: ArrowData, key: string): ColumnBuffers {
    const { codes, layout: entries, size } = type;
    const layout = codes ?? entries;
    let values = source.values ?? NO_BYTES;
    let data: readonly Uint8Array[] | undefined;
    if (hasStringOffsets(layout)) data = [values as Uint8Array];
    else if (hasViews(layout)) data = source.variadicBuffers ?? [];
    if (hasOffsets(layout)) values = source.valueOffsets ?? NO_BYTES;
    if (!ArrayBuffer.isView(values) || data?.every(ArrayBuffer.isView) === false) {
      throw this.error(bound, "one of its buffers is not a typed array.");
    }
    let validity = source._nullCount === 0 || layout === "null" ? undefined : this.validity(bound, source);
    const skippedBytes = Math.floor(source.offset / 8);
    if (skippedBytes > 0) {
      validity = validity?.subarray(skippedBytes);
      if (layout === "bits") values = values.subarray(skippedBytes);
    }
    const bitOffset = validity !== undefined || layout === "bits" ? source.offset & 7 : 0;
    const dictionary = codes && this.dictionary(bound, type, source, key);
    const children = codes ? undefined : type.children && this.children(bound, type, source, key);
    const exponent = codes ? 0 : type.exponent;
    return { layout, length: source.length, values, validity, bitOffset, data, dictionary, children, size, exponent };
  }

  private validity(bound: BoundColumn, data: ArrowData): Uint8Array | undefined {
    const bitmap = data.nullBitmap ?? NO_BYTES;
    if (bitmap.length === 0 && data.nullCount <= 0) return undefined;
    if (!ArrayBuffer.isView(bitmap) || bitmap.length < bitmapBytes(data.offset + data.length)) {
      throw this.error(bound, `its validity bitmap is too short for ${data.length} rows.`);
    }
    return data.nullCount > 0 ? bitmap : undefined;
  }

  private mismatch(bound: BoundColumn, outer: ArrowData, part: string, inner: ArrowData): InputError {
    const [expected, found] = [outer, inner].map(({ type }) => storedType(type).name);
    return this.error(bound, `its type is ${expected}, but its ${part} holds ${found}.`);
  }

  private error(bound: BoundColumn, cause: string, row?: number): InputError {
    return new InputError(cause, { table: this.table.name, column: bound.field.name, row });
  }
}
