// Moves tables between DuckDB and apache-arrow, which DuckDB's Node client does not do itself.
import {
  type DuckDBConnection,
  DuckDBDataChunk,
  DuckDBDateValue,
  type DuckDBDecimalValue,
  type DuckDBMaterializedResult,
  DuckDBTypeId,
  type DuckDBValue,
  quotedIdentifier,
  quotedString,
} from "@duckdb/node-api";
import { DataType, type Field, type Table, type Vector } from "apache-arrow";
import { column, type ColumnWriter } from "./column-writer.js";
import { TableWriter } from "./table-writer.js";

const CHUNK_ROWS = 2048;

const SQL_TYPES: Readonly<Record<string, string>> = {
  Bool: "BOOLEAN",
  Int8: "TINYINT",
  Int16: "SMALLINT",
  Int32: "INTEGER",
  Int64: "BIGINT",
  Uint8: "UTINYINT",
  Uint16: "USMALLINT",
  Uint32: "UINTEGER",
  Uint64: "UBIGINT",
  Float32: "FLOAT",
  Float64: "DOUBLE",
  "Date32<DAY>": "DATE",
  Utf8: "VARCHAR",
  LargeUtf8: "VARCHAR",
  Utf8View: "VARCHAR",
};

/** Copies an Arrow table into a new DuckDB table. Dictionaries are decoded. */
export async function createDuckDbTable(connection: DuckDBConnection, name: string, table: Table): Promise<void> {
  const { fields } = table.schema;
  await connection.run(`CREATE TABLE ${quotedIdentifier(name)} (${fields.map(columnDefinition).join(", ")})`);
  const appender = await connection.createAppender(name);
  const types = fields.map((_, index) => appender.columnType(index));
  const chunk = DuckDBDataChunk.create(types);
  for (const batch of table.batches) {
    for (let start = 0; start < batch.numRows; start += CHUNK_ROWS) {
      const rows = batch.slice(start, Math.min(start + CHUNK_ROWS, batch.numRows));
      chunk.reset();
      chunk.rowCount = rows.numRows;
      fields.forEach((_, index) => chunk.setColumnValues(index, toDuckDbValues(rows.getChildAt(index)!)));
      appender.appendDataChunk(chunk);
    }
  }
  appender.closeSync();
}

function columnDefinition({ name, type }: Field): string {
  const sqlType = SQL_TYPES[String(DataType.isDictionary(type) ? type.dictionary : type)];
  if (!sqlType) throw new Error(`Column ${name} has the Arrow type ${type}, which cannot be copied to DuckDB.`);
  return `${quotedIdentifier(name)} ${sqlType}`;
}

function toDuckDbValues(vector: Vector): DuckDBValue[] {
  const values = new Array<DuckDBValue>(vector.length);
  const data = vector.data[0]!;
  const isDate = DataType.isDate(vector.type);
  const isNumber = DataType.isInt(vector.type) || DataType.isFloat(vector.type);
  for (let row = 0; row < values.length; row++) {
    if (!data.getValid(row)) values[row] = null;
    else if (isDate) values[row] = new DuckDBDateValue(data.values[row]);
    else values[row] = isNumber ? data.values[row] : vector.get(row);
  }
  return values;
}

export async function queryToArrow(connection: DuckDBConnection, sql: string): Promise<Table> {
  return resultToArrow(await connection.run(sql));
}

export function readParquet(connection: DuckDBConnection, path: string, mostRows?: number): Promise<Table> {
  return queryToArrow(connection, `FROM read_parquet(${quotedString(path)}) LIMIT ${mostRows ?? "ALL"}`);
}

/** Integers become Int32 or Int64, floats and decimals Float64, and enums Utf8. */
export function resultToArrow(result: DuckDBMaterializedResult): Table {
  const names = result.deduplicatedColumnNames();
  const sinks = names.map((name, index) => sinkFor(name, result.columnTypeId(index)));
  const writers = Object.fromEntries(names.map((name, index) => [name, sinks[index]!.writer]));
  const table = new TableWriter(writers, { nullable: true });
  for (let index = 0, chunks = result.chunkCount; index < chunks; index++) {
    const chunk = result.getChunk(index);
    const sources = sinks.map((sink, position) => ({ ...sink, vector: chunk.getColumnVector(position) }));
    for (let row = 0, rows = chunk.rowCount; row < rows; row++) {
      for (const { vector, writer, push } of sources) {
        const value = vector.getItem(row);
        if (value === null) writer.pushNull();
        else push(value);
      }
      table.endRow();
    }
  }
  return table.finish();
}

interface Sink {
  readonly writer: ColumnWriter<never>;
  readonly push: (value: DuckDBValue) => void;
}

function sink<Value>(writer: ColumnWriter<Value>, convert: (value: DuckDBValue) => Value): Sink {
  return { writer, push: (value) => writer.push(convert(value)) };
}

function sinkFor(name: string, type: DuckDBTypeId): Sink {
  switch (type) {
    case DuckDBTypeId.BOOLEAN:
      return sink(column.bool(), Boolean);
    case DuckDBTypeId.TINYINT:
    case DuckDBTypeId.SMALLINT:
    case DuckDBTypeId.INTEGER:
    case DuckDBTypeId.UTINYINT:
    case DuckDBTypeId.USMALLINT:
      return sink(column.i32(), Number);
    case DuckDBTypeId.UINTEGER:
    case DuckDBTypeId.BIGINT:
    case DuckDBTypeId.UBIGINT:
    case DuckDBTypeId.HUGEINT:
      return sink(column.i64(), (value) => toInt64(name, BigInt(value as number | bigint)));
    case DuckDBTypeId.FLOAT:
    case DuckDBTypeId.DOUBLE:
      return sink(column.f64(), Number);
    case DuckDBTypeId.DECIMAL:
      return sink(column.f64(), (value) => (value as DuckDBDecimalValue).toDouble());
    case DuckDBTypeId.DATE:
      return sink(column.date(), (value) => (value as DuckDBDateValue).days);
    case DuckDBTypeId.VARCHAR:
    case DuckDBTypeId.ENUM:
      return sink(column.string(), String);
    default:
      throw new Error(`Column ${name} has the DuckDB type ${DuckDBTypeId[type]}, which cannot be copied to Arrow.`);
  }
}

function toInt64(name: string, value: bigint): bigint {
  if (BigInt.asIntN(64, value) !== value) throw new Error(`Column ${name} holds ${value}, which is not an Int64.`);
  return value;
}
