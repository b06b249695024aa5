import type { InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { describeValue } from "../values/describe.js";
import { ArrowBatchReader, type ArrowTable, asArrowTable, bindArrowSchema } from "./arrow-objects.js";
import { RowBatch } from "./row-batch.js";
import { MAX_DELIVERY_BATCHES, MAX_WAITING_ROWS } from "./source.js";

/** Wide rows fill memory long before they reach the limit on rows. */
const MAX_WAITING_BYTES = 1 << 26;
/** Each may keep a file open. */
const MAX_WAITING_PARTS = 32;

/** Turns what an iterator gives into batches, which wait here until they are delivered. */
export class Collector {
  private readonly reader: ArrowBatchReader;
  private readonly waiting: InputBatch[] = [];
  private waitingRows = 0;
  private waitingBytes = 0;
  private open: RowBatch | undefined;
  private nextRow = 0;

  constructor(
    private readonly table: TableSpec,
    /** A guess at how many row objects the next batch gets. */
    private expectedRows = 0,
  ) {
    this.reader = new ArrowBatchReader(table);
  }

  get empty(): boolean {
    return this.waiting.length === 0 && !this.open?.rows;
  }

  get full(): boolean {
    return (
      this.waiting.length >= MAX_DELIVERY_BATCHES ||
      (this.waiting.length >= MAX_WAITING_PARTS && this.waiting.at(-1)!.part?.release !== undefined) ||
      this.waitingRows >= MAX_WAITING_ROWS ||
      this.waitingBytes >= MAX_WAITING_BYTES
    );
  }

  /** Adds a row object, a `RecordBatch` or a `Table`. Says whether it was a row. */
  addItem(item: unknown): boolean {
    if (typeof item !== "object" || item === null) throw this.notAnItem(item);
    if (Symbol.iterator in item) {
      const arrow = asArrowTable(item);
      if (arrow !== undefined) {
        this.addArrow(arrow);
        return false;
      }
      // Other iterables may be rows, as apache-arrow's are. These would pass for rows of nulls.
      if (Array.isArray(item) || ArrayBuffer.isView(item) || item instanceof Map) throw this.notAnItem(item);
    } else if (item instanceof Promise) {
      throw this.notAnItem(item);
    }
    this.open ??= new RowBatch(this.table, this.nextRow, this.expectedRows);
    this.open.add(item);
    this.nextRow++;
    if (this.open.full) this.finishRows();
    return true;
  }

  addBatch(batch: InputBatch): void {
    this.waiting.push(batch);
    this.waitingRows += batch.rows;
    this.waitingBytes += byteLength(batch);
  }

  take(): InputBatch[] {
    this.finishRows();
    // A stage reads one kind of part at a time.
    const alike = this.waiting.findIndex(({ part }) => part?.decoder !== this.waiting[0]!.part?.decoder);
    const batches = this.waiting.splice(0, Math.min(alike < 0 ? Infinity : alike, MAX_DELIVERY_BATCHES));
    this.waitingRows = this.waiting.reduce((rows, batch) => rows + batch.rows, 0);
    this.waitingBytes = this.waiting.reduce((bytes, batch) => bytes + byteLength(batch), 0);
    return batches;
  }

  private addArrow({ schema, batches }: ArrowTable): void {
    this.finishRows();
    const binding = bindArrowSchema(this.table, schema);
    for (const batch of batches) {
      if (batch.data.length === 0) continue;
      this.addBatch(this.reader.read(batch, binding, this.nextRow));
      this.nextRow += batch.data.length;
    }
  }

  private finishRows(): void {
    if (!this.open?.rows) return;
    this.expectedRows = this.open.rows;
    this.addBatch(this.open.finish());
    this.open = undefined;
  }

  private notAnItem(item: unknown): InputError {
    const cause = `expected a row object, a RecordBatch or a Table, but got ${describeValue(item)}.`;
    return new InputError(cause, { table: this.table.name, row: this.nextRow });
  }
}

function byteLength({ part, columns }: InputBatch): number {
  return (part?.heldBytes ?? 0) + bufferBytes(columns);
}

export function bufferBytes(columns: InputBatch["columns"]): number {
  let bytes = 0;
  for (const { values, data, children } of columns) {
    bytes += values.byteLength + (children ? bufferBytes(children) : 0);
    if (data !== undefined) for (const buffer of data) bytes += buffer.byteLength;
  }
  return bytes;
}
