import type { InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import type { BatchSource } from "../sources/index.js";
import type { NativeFailure } from "./addon.js";

/** A table's way into a stage. It keeps the batches that native code is reading alive. */
export class Feed {
  private held: readonly InputBatch[] = [];
  private firstHeld = 0;

  constructor(
    private readonly table: TableSpec,
    readonly source: BatchSource,
  ) {}

  hold(batches: readonly InputBatch[]): void {
    this.firstHeld += this.held.length;
    this.held = batches;
  }

  batch(id: number): InputBatch {
    return this.held[id - this.firstHeld]!;
  }

  errorOf({ cause, batch, column, row }: NativeFailure): InputError {
    const { name, columns, reads } = this.table;
    const { file, firstRow } = this.batch(batch);
    return new InputError(`${cause}.`, {
      table: name,
      column: columns[reads[column]!]!.name,
      row: row < 0 ? undefined : firstRow + row,
      file,
    });
  }
}
