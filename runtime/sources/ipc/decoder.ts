import type { InputBatch } from "../../contract/buffers.js";
import type { TableSpec } from "../../contract/manifest.js";
import { bindColumns, type BoundColumn, firstNullRow, unexpectedNull } from "../binding.js";
import { FormatError } from "../bytes.js";
import type { EncodedPart } from "../file-format.js";
import { codecOf, locateArrays, rowsOf, wantedArray, type WantedArray, type WantedBatch } from "./arrays.js";
import { Dictionaries } from "./dictionaries.js";
import { encodedPart, loadBatch } from "./load.js";
import type { Message } from "./message.js";
import type { IpcField } from "./schema.js";

/** Smaller batches of a file come in one read with their neighbours, which costs less than a task for each. */
const SMALLEST_NATIVE_BYTES = 1 << 18;

function hasNull({ layout, regions }: WantedArray): boolean {
  return layout === "null" || regions[0]!.length > 0;
}

/** Turns the messages that follow one schema into batches of the declared columns. */
export class IpcDecoder {
  readonly dictionaries: Dictionaries;
  private readonly bound: readonly BoundColumn[];
  private readonly names: readonly string[];
  /** It stays set, as a stage pauses whenever parts and batches alternate. */
  private isNative = false;

  constructor(
    private readonly fields: readonly IpcField[],
    table: TableSpec,
    private readonly file: string | undefined,
    public nextRow = 0,
  ) {
    const names = fields.map(({ name }) => name);
    this.bound = bindColumns(table, names, (index) => fields[index]!.type, file);
    this.names = table.reads.map((read) => table.columns[read]!.name);
    this.dictionaries = new Dictionaries(this.bound, fields);
  }

  /** Gives nothing for a batch of no rows. */
  async readBatch(message: Message): Promise<InputBatch | EncodedPart | undefined> {
    const { header, body: source, bodyLength } = message;
    const [codec, rows] = [codecOf(header), rowsOf(header)];
    const located = locateArrays(header, message, this.fields);
    if (rows === 0) return undefined;
    const isCompressed = codec !== "none" || this.dictionaries.isAnyCompressed;
    const arrays = new Array<WantedArray>(this.names.length);
    for (const bound of this.bound) {
      const array = wantedArray(located[bound.index]!, bound, this.dictionaries.wanting(bound.field.name, codec));
      if (bound.slot >= 0) arrays[bound.slot] = array;
      const mayHoldNull = hasNull(array) || array.dictionary?.chunks.some(({ arrays }) => hasNull(arrays[0]!));
      if (mayHoldNull && !bound.field.type.nullable)
        await this.refuseNull(bound, { source, codec, rows, arrays: [array] }, isCompressed);
    }
    const { file, nextRow: firstRow } = this;
    this.nextRow += rows;
    const batch = { source, codec, rows, arrays };
    this.isNative ||= isCompressed || (source.descriptor !== undefined && bodyLength >= SMALLEST_NATIVE_BYTES);
    if (this.isNative && arrays.length > 0) return encodedPart(batch, firstRow);
    return { rows, columns: await loadBatch(batch, this.names), file, firstRow };
  }

  /** Only the native decoder can find the row in a compressed column, which it does if the query reads that. */
  private async refuseNull({ field, slot }: BoundColumn, batch: WantedBatch, isCompressed: boolean): Promise<void> {
    if (isCompressed) {
      if (slot < 0 && hasNull(batch.arrays[0]!)) throw new FormatError(unexpectedNull(field), field.name);
      return;
    }
    const row = firstNullRow((await loadBatch(batch, [field.name]))[0]!);
    if (row >= 0) throw new FormatError(unexpectedNull(field), field.name, { row: this.nextRow + row });
  }
}
