// apache-arrow's objects are known by their shape, so any copy of the package works and none is imported.
import type { ColumnBuffers, InputBatch, Layout } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { bitmapBytes, NO_BYTES } from "../values/layouts.js";
import { bindColumns, type BoundColumn, firstNullRow, unexpectedNull } from "./binding.js";
import { type ArrowTypeDescription, storedArrowType } from "./arrow-types.js";
import { storedDictionaryType, type StoredType } from "./stored-type.js";

interface ArrowType extends ArrowTypeDescription {
  readonly indices?: ArrowType;
  readonly dictionary?: ArrowType;
}

interface ArrowField {
  readonly name: string;
  readonly type: ArrowType;
}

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

function storedType(type: ArrowType): StoredType {
  if (type.indices === undefined || type.dictionary === undefined) return storedArrowType(type);
  return storedDictionaryType(storedType(type.indices), storedType(type.dictionary));
}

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
  /** Each column's latest dictionary, which the next batch most likely shares. */
  private dictionaries: Map<number, { source: unknown; chunks: ColumnBuffers[] }> | undefined;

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
      const column =
        bound.codes === undefined
          ? this.describe(bound, data, bound.layout, undefined)
          : this.describe(bound, data, bound.codes, this.dictionary(bound, data));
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

  private dictionary(bound: BoundColumn, data: ArrowData): ColumnBuffers[] {
    const latest = (this.dictionaries ??= new Map()).get(bound.index);
    if (latest !== undefined && latest.source === data.dictionary) return latest.chunks;
    const chunks: ColumnBuffers[] = [];
    for (const chunk of data.dictionary?.data ?? []) {
      if (chunk.length === 0) continue;
      if (!sameType(chunk.type, data.type.dictionary!)) {
        const [found, expected] = [chunk.type, data.type].map((type) => storedType(type).name);
        throw this.error(bound, `its type is ${expected}, but its dictionary holds ${found}.`);
      }
      chunks.push(this.describe(bound, chunk, bound.layout, undefined));
    }
    this.dictionaries.set(bound.index, { source: data.dictionary, chunks });
    return chunks;
  }

  private describe(
    bound: BoundColumn,
    source: ArrowData,
    layout: Layout,
    dictionary: ColumnBuffers[] | undefined,
  ): ColumnBuffers {
    let values = source.values ?? NO_BYTES;
    let data: readonly Uint8Array[] | undefined;
    if (layout === "utf8" || layout === "largeUtf8") {
      data = [values as Uint8Array];
      values = source.valueOffsets ?? NO_BYTES;
    } else if (layout === "utf8View") {
      data = source.variadicBuffers ?? [];
    }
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
    return { layout, length: source.length, values, validity, bitOffset, data, dictionary };
  }

  private validity(bound: BoundColumn, data: ArrowData): Uint8Array | undefined {
    const bitmap = data.nullBitmap ?? NO_BYTES;
    if (bitmap.length === 0 && data.nullCount <= 0) return undefined;
    if (!ArrayBuffer.isView(bitmap) || bitmap.length < bitmapBytes(data.offset + data.length)) {
      throw this.error(bound, `its validity bitmap is too short for ${data.length} rows.`);
    }
    return data.nullCount > 0 ? bitmap : undefined;
  }

  private error(bound: BoundColumn, cause: string, row?: number): InputError {
    return new InputError(cause, { table: this.table.name, column: bound.field.name, row });
  }
}

function sameType(a: ArrowType | undefined, b: ArrowType | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined || a.typeId !== b.typeId) return false;
  return (
    a.bitWidth === b.bitWidth &&
    a.isSigned === b.isSigned &&
    a.precision === b.precision &&
    a.unit === b.unit &&
    sameType(a.indices, b.indices) &&
    sameType(a.dictionary, b.dictionary)
  );
}
