import type { ColumnBuffers, InputBatch } from "../../contract/buffers.js";
import type { TableSpec } from "../../contract/manifest.js";
import { InputError } from "../../errors.js";
import { bindColumns, type BoundColumn, firstNullRow, hasNullEntry, unexpectedNull } from "../binding.js";
import { checkSizes, loadArray, locateArrays } from "./arrays.js";
import { corrupt } from "./flatbuffer.js";
import type { Message } from "./message.js";
import type { ArrayShape, IpcColumn } from "./schema.js";

const DICTIONARY_BATCH = { id: 0, data: 1, isDelta: 2 };

/** Turns the messages that follow one schema into batches of the declared columns. */
export class IpcDecoder {
  private readonly bound: readonly BoundColumn[];
  private readonly shapes: readonly (readonly ArrayShape[])[];
  /** By column. An array is never changed, as delivered batches refer to it. */
  private readonly dictionaries = new Map<BoundColumn, readonly ColumnBuffers[]>();

  constructor(
    private readonly columns: readonly IpcColumn[],
    private readonly table: TableSpec,
    private readonly file: string | undefined,
    public nextRow = 0,
  ) {
    const names = columns.map(({ name }) => name);
    this.bound = bindColumns(table, names, (index) => columns[index]!.type, file);
    this.shapes = columns.map(({ arrays }) => arrays);
  }

  /** A stream may replace a dictionary. A file may only add to it. */
  async addDictionary(message: Message, mayReplace: boolean): Promise<void> {
    const id = message.header.int64(DICTIONARY_BATCH.id);
    const isDelta = message.header.uint8(DICTIONARY_BATCH.isDelta) !== 0;
    const batch = message.header.table(DICTIONARY_BATCH.data);
    for (const bound of this.bound) {
      const { name, dictionaryId, entryArrays } = this.columns[bound.index]!;
      if (dictionaryId !== id || (bound.slot < 0 && bound.field.type.nullable)) continue;
      if (batch === undefined) throw corrupt("its dictionary has no entries", name);
      const earlier = this.dictionaries.get(bound);
      if (earlier !== undefined && !isDelta && !mayReplace) {
        throw corrupt("its dictionary is replaced, which only the stream format allows", name);
      }
      if (earlier === undefined && isDelta) throw corrupt("its dictionary is extended before it is given", name);
      const chunks = isDelta ? [...earlier!] : [];
      const { rows, arrays } = locateArrays(batch, message.bodyLength, [entryArrays]);
      if (rows > 0) {
        checkSizes(arrays[0]!, bound.layout, name);
        chunks.push(await loadArray(message, arrays[0]!, bound.layout, name));
      }
      this.dictionaries.set(bound, chunks);
    }
  }

  /** Gives nothing for a batch of no rows. */
  async readBatch(message: Message): Promise<InputBatch | undefined> {
    const { rows, arrays } = locateArrays(message.header, message.bodyLength, this.shapes);
    if (rows === 0) return undefined;
    const { file, nextRow: firstRow } = this;
    const columns = new Array<ColumnBuffers>(this.table.reads.length);
    for (const bound of this.bound) {
      const { name, type } = bound.field;
      const array = arrays[bound.index]!;
      const layout = bound.codes ?? bound.layout;
      checkSizes(array, layout, name);
      if (bound.slot < 0 && type.nullable) continue;

      let dictionary = this.dictionaries.get(bound);
      if (bound.codes !== undefined && dictionary === undefined) {
        if (array.nullCount < rows) throw corrupt("its dictionary is missing", name);
        dictionary = [];
      }
      const mayHoldNull = array.nullCount > 0 || layout === "null" || hasNullEntry(dictionary ?? []);
      if (bound.slot < 0 && !mayHoldNull) continue;
      const column = await loadArray(message, array, layout, name, dictionary);
      const nullRow = mayHoldNull && !type.nullable ? firstNullRow(column) : -1;
      if (nullRow >= 0) {
        const where = { table: this.table.name, column: name, row: firstRow + nullRow, file };
        throw new InputError(unexpectedNull(bound.field), where);
      }
      if (bound.slot >= 0) columns[bound.slot] = column;
    }
    this.nextRow += rows;
    return { rows, columns, file, firstRow };
  }
}
