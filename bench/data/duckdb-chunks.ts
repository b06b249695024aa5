// DuckDB lays out most values as Arrow does, so a large result can be copied a buffer at a time.
import { type DuckDBMaterializedResult, type DuckDBType, DuckDBTypeId } from "@duckdb/node-api";
import duckdb from "@duckdb/node-bindings";
import {
  type Data,
  type DataType,
  DateDay,
  Dictionary,
  Float64,
  Int32,
  Int64,
  makeData,
  Table,
  Uint16,
  Uint32,
  Uint8,
  Utf8,
  Utf8View,
  Vector,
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
  const names = result.deduplicatedColumnNames();
  const layouts = result.columnTypes().map(layoutOf);
  const columns = names.map((): Data[] => []);
  for (let index = 0, chunks = result.chunkCount; index < chunks; index++) {
    const { chunk, rowCount } = result.getChunk(index);
    for (const [position, layout] of layouts.entries()) {
      const data = layout && copyVector(duckdb.data_chunk_get_vector(chunk, position), layout, rowCount);
      if (!data) return undefined;
      columns[position]!.push(data);
    }
  }
  return new Table(Object.fromEntries(names.map((name, position) => [name, new Vector(columns[position]!)])));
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
