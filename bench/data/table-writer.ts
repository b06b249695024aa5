import { Field, makeData, RecordBatch, Schema, Struct, Table } from "apache-arrow";
import { BATCH_ROWS, type ColumnWriter } from "./column-writer.js";

/** Collects rows into an Arrow table. Push one value to every column, then call `endRow`. */
export class TableWriter<Columns extends Record<string, ColumnWriter<never>>> {
  private readonly schema: Schema;
  private readonly batches: RecordBatch[] = [];
  private pendingRows = 0;

  constructor(
    readonly columns: Columns,
    { nullable = false } = {},
  ) {
    this.schema = new Schema(Object.entries(columns).map(([name, { type }]) => new Field(name, type, nullable)));
  }

  endRow(): void {
    if (++this.pendingRows === BATCH_ROWS) this.endBatch();
  }

  finish(): Table {
    if (this.pendingRows > 0 || this.batches.length === 0) this.endBatch();
    return new Table(this.schema, this.batches);
  }

  private endBatch(): void {
    const children = Object.values(this.columns).map((writer) => writer.take());
    const rows = makeData({ type: new Struct(this.schema.fields), length: this.pendingRows, children });
    this.batches.push(new RecordBatch(this.schema, rows));
    this.pendingRows = 0;
  }
}
