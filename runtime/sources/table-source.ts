import type { InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { ArrowBatchReader, type ArrowBinding, type ArrowTable, bindArrowSchema } from "./arrow-objects.js";
import { type BatchSource, type Delivery, MAX_DELIVERY_BATCHES } from "./source.js";

/** A `Table` or `RecordBatch`: the shortest way in. */
export class TableSource implements BatchSource {
  private readonly binding: ArrowBinding;
  private readonly reader: ArrowBatchReader;
  private nextBatch = 0;
  private nextRow = 0;

  constructor(
    private readonly input: ArrowTable,
    table: TableSpec,
  ) {
    this.binding = bindArrowSchema(table, input.schema);
    this.reader = new ArrowBatchReader(table);
  }

  next(): Delivery {
    const all = this.input.batches;
    const batches: InputBatch[] = [];
    while (this.nextBatch < all.length && batches.length < MAX_DELIVERY_BATCHES) {
      const batch = all[this.nextBatch++]!;
      if (batch.data.length === 0) continue;
      batches.push(this.reader.read(batch, this.binding, this.nextRow));
      this.nextRow += batch.data.length;
    }
    return { batches, done: this.nextBatch >= all.length };
  }

  close(): void {
    this.nextBatch = Infinity;
  }
}
