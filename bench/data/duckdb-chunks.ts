// DuckDB lays out most values as Arrow does, so a large result can be copied a buffer at a time.
import { type DuckDBMaterializedResult, type DuckDBType, DuckDBTypeId } from "@duckdb/node-api";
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

/** The result as an Arrow table, unless it has a column or a long string that Arrow lays out differently. */
export function copyChunks(result: DuckDBMaterializedResult): Table | undefined {
  const layouts = result.columnTypes().flatMap((type) => layoutOf(type) ?? []);
  if (layouts.length < result.columnCount) return undefined;
  const fields = result.deduplicatedColumnNames().map((name, index) => new Field(name, layouts[index]!.type, true));
  const [schema, type] = [new Schema(fields), new Struct(fields)];
  const batches: RecordBatch[] = [];
  for (let index = 0, chunks = result.chunkCount; index < chunks; index++) {
    const { chunk, rowCount: length } = result.getChunk(index);
    const children = layouts.flatMap(
      (layout, at) => copyVector(duckdb.data_chunk_get_vector(chunk, at), layout, length) ?? [],
    );
    if (children.length < fields.length) return undefined;
    batches.push(new RecordBatch(schema, makeData({ type, length, children })));
  }
  return new Table(schema, batches);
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

function copyVector(vector: duckdb.Vector, { type, width, dictionary }: Layout, length: number): Data | undefined {
  const bytes = new Uint8Array(duckdb.vector_get_data(vector, length * width));
  const validity = duckdb.vector_get_validity(vector, Math.ceil(length / 8));
  const nulls = validity ? { nullBitmap: new Uint8Array(validity), nullCount: -1 } : { nullCount: 0 };
  const props = { ...nulls, type, length, dictionary, data: bytes, views: bytes };
  const data = makeData(props);
  if (width === VIEW_BYTES) {
    const words = new Uint32Array(bytes.buffer);
    for (let row = 0; row < length; row++) if (words[4 * row]! > INLINE_BYTES && data.getValid(row)) return undefined;
  }
  return data;
}
