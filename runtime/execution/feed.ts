import { NO_DICTIONARY, SAME_DICTIONARY } from "../contract/abi.js";
import { LAYOUTS, type ColumnBuffers, type FilePart, type InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { unexpectedNull } from "../sources/binding.js";
import type { BatchSource } from "../sources/index.js";
import type { NativeFailure } from "./addon.js";

/** The latest dictionary of a column, which native code has decoded, and those of its children. */
interface Dictionaries {
  own?: ColumnBuffers["dictionary"];
  children?: Dictionaries[];
}

const NONE: readonly never[] = [];

/** A table's way into a stage. It keeps the batches that native code is reading alive. */
export class Feed {
  private readonly held: InputBatch[] = [];
  private firstHeld = 0;
  private readonly dictionaries: Dictionaries[] = [];

  constructor(
    private readonly table: TableSpec,
    readonly source: BatchSource,
    private readonly keepsAll: boolean,
  ) {}

  /** Holds batches, and lists them in the form that native code reads fastest: it is slow to read objects. */
  flatten(batches: readonly InputBatch[]): [Float64Array, ArrayBufferView[], FilePart[] | undefined] {
    for (const { part } of this.keepsAll ? [] : this.held.splice(0)) {
      part?.release?.();
      this.firstHeld++;
    }
    this.held.push(...batches);
    const numbers: number[] = [];
    const buffers: ArrayBufferView[] = [];

    function add(column: ColumnBuffers, latest: Dictionaries): void {
      const { layout, length, values, bitOffset, validity, data = NONE, children = NONE, dictionary } = column;
      numbers.push(LAYOUTS.indexOf(layout), length, bitOffset, validity ? 1 : 0, data.length);
      numbers.push(column.size ?? 0, column.exponent ?? 0, children.length);
      buffers.push(values);
      if (validity) buffers.push(validity);
      for (const bytes of data) buffers.push(bytes);
      for (let i = 0; i < children.length; i++) add(children[i]!, ((latest.children ??= [])[i] ??= {}));
      if (!dictionary || dictionary === latest.own)
        return void numbers.push(dictionary ? SAME_DICTIONARY : NO_DICTIONARY);
      latest.own = dictionary;
      numbers.push(dictionary.length);
      for (const chunk of dictionary) add(chunk, latest);
    }

    for (const { rows, columns } of batches) {
      numbers.push(rows);
      for (let i = 0; i < columns.length; i++) add(columns[i]!, (this.dictionaries[i] ??= {}));
    }
    return [new Float64Array(numbers), buffers, batches[0]?.part && batches.map(({ part }) => part!)];
  }

  /** A failure to close must not hide the query's own result. */
  close(): void | Promise<void> {
    try {
      return this.source.close()?.catch(() => {});
    } catch {
      return undefined;
    }
  }

  batch(id: number): InputBatch {
    return this.held[id - this.firstHeld]!;
  }

  errorOf({ cause, batch, column, row, line }: NativeFailure): InputError {
    const { name, columns, reads } = this.table;
    const { file, firstRow } = this.batch(batch);
    const field = columns[reads[column] ?? -1];
    return new InputError(cause === "" && field ? unexpectedNull(field) : `${cause}.`, {
      table: name,
      column: field?.name,
      line: line < 0 ? undefined : line,
      row: row < 0 ? undefined : firstRow + row,
      file,
    });
  }
}
