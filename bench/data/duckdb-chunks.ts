// DuckDB lays out most values as Arrow does, so a large result can be copied a buffer at a time.
import { type DuckDBDataChunk, type DuckDBMaterializedResult, type DuckDBType, DuckDBTypeId } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import {
  type Data,
  type DataType,
  DateDay,
  Dictionary,
  Field,
  Float64,
  Int32,
  Int64,
  makeData,
  RecordBatch,
  Schema,
  Struct,
  Table,
  Uint16,
  Uint32,
  Uint8,
  Utf8,
  Utf8View,
  type Vector,
  vectorFromArray,
} from "apache-arrow";

const VIEW_BYTES = 16;
/** In both, a string of at most this many bytes follows its length. A longer one is elsewhere. */
const INLINE_BYTES = 12;

interface Layout {
  readonly type: DataType;
  readonly width: number;
  readonly dictionary?: Vector;
}

/** A table for each chunk of the result, unless it has a column that Arrow lays out differently. */
export function copyChunks(result: DuckDBMaterializedResult): AsyncIterable<Table> | undefined {
  const layouts = result.columnTypes().flatMap((type) => layoutOf(type) ?? []);
  return layouts.length === result.columnCount ? copyAs(layouts, result) : undefined;
}

async function* copyAs(layouts: readonly Layout[], result: DuckDBMaterializedResult): AsyncIterable<Table> {
  const fields = result.deduplicatedColumnNames().map((name, index) => new Field(name, layouts[index]!.type, true));
  const [schema, type] = [new Schema(fields), new Struct(fields)];
  for await (const chunk of result) {
    const children = layouts.map((layout, index) => copyColumn(chunk, index, layout));
    yield new Table(schema, [new RecordBatch(schema, makeData({ type, length: chunk.rowCount, children }))]);
  }
}

function layoutOf(type: DuckDBType): Layout | undefined {
  switch (type.typeId) {
    case DuckDBTypeId.INTEGER:
      return { type: new Int32(), width: 4 };
    case DuckDBTypeId.BIGINT:
      return { type: new Int64(), width: 8 };
    case DuckDBTypeId.DOUBLE:
      return { type: new Float64(), width: 8 };
    case DuckDBTypeId.DATE:
      return { type: new DateDay(), width: 4 };
    case DuckDBTypeId.VARCHAR:
      return { type: new Utf8View(), width: VIEW_BYTES };
    case DuckDBTypeId.ENUM: {
      const wide = type.internalTypeId === DuckDBTypeId.USMALLINT ? new Uint16() : new Uint32();
      const codes = type.internalTypeId === DuckDBTypeId.UTINYINT ? new Uint8() : wide;
      const dictionary = vectorFromArray([...type.values], new Utf8());
      return { type: new Dictionary(new Utf8(), codes), width: codes.bitWidth / 8, dictionary };
    }
    default:
      return undefined;
  }
}

function copyColumn(chunk: DuckDBDataChunk, index: number, { type, width, dictionary }: Layout): Data {
  const [vector, length] = [duckdb.data_chunk_get_vector(chunk.chunk, index), chunk.rowCount];
  const bytes = new Uint8Array(duckdb.vector_get_data(vector, length * width));
  const validity = duckdb.vector_get_validity(vector, Math.ceil(length / 8));
  const nulls = validity ? { nullBitmap: new Uint8Array(validity), nullCount: -1 } : { nullCount: 0 };
  const props = { ...nulls, type, length, dictionary, data: bytes, views: bytes };
  const data = makeData(props);
  return width === VIEW_BYTES && hasLongString(data)
    ? vectorFromArray(chunk.getColumnValues(index), type).data[0]!
    : data;
}

function hasLongString(views: Data): boolean {
  const words = new Uint32Array(views.values.buffer);
  for (let row = 0; row < views.length; row++) if (words[4 * row]! > INLINE_BYTES && views.getValid(row)) return true;
  return false;
}
