import type { BoundColumn } from "../binding.js";
import type { BoundType } from "../bound-type.js";
import type { Codec } from "../../contract/buffers.js";
import {
  codecOf,
  type IpcDictionary,
  type LocatedArray,
  locateArrays,
  rowsOf,
  wantedArray,
  type Wanting,
} from "./arrays.js";
import { corrupt } from "./flatbuffer.js";
import type { Message } from "./message.js";
import type { IpcField } from "./schema.js";

const DICTIONARY_BATCH = { id: 0, data: 1, isDelta: 2 };

/** A column, or a part of one, that has a dictionary. */
interface User {
  readonly column: string;
  readonly field: IpcField;
  readonly type: BoundType;
}

let lastSerial = 0;

/** Where the dictionaries of some columns are. Their bytes are read only when a batch needs them. */
export class Dictionaries {
  isAnyCompressed = false;
  private readonly users: User[] = [];
  /** A dictionary is never changed, as delivered batches refer to it. */
  private readonly latest = new Map<BoundType, IpcDictionary>();

  constructor(columns: readonly BoundColumn[], fields: readonly IpcField[]) {
    const findUsers = (column: string, field: IpcField, type: BoundType): void => {
      if (type.codes) this.users.push({ column, field, type });
      for (const child of type.children ?? []) findUsers(column, field.children[child.index]!, child);
    };
    for (const column of columns) findUsers(column.field.name, fields[column.index]!, column);
  }

  /** A stream may replace a dictionary. A file may only add to it. */
  add(message: Message, mayReplace: boolean): void {
    const id = message.header.int64(DICTIONARY_BATCH.id);
    const isDelta = message.header.uint8(DICTIONARY_BATCH.isDelta) !== 0;
    const batch = message.header.table(DICTIONARY_BATCH.data);
    for (const { column, field, type } of this.users) {
      if (field.dictionaryId !== id) continue;
      if (batch === undefined) throw corrupt("its dictionary has no entries", column);
      const earlier = this.latest.get(type);
      if (earlier !== undefined && !isDelta && !mayReplace) {
        throw corrupt("its dictionary is replaced, which only the stream format allows", column);
      }
      if (earlier === undefined && isDelta) throw corrupt("its dictionary is extended before it is given", column);
      const chunks = isDelta ? [...earlier!.chunks] : [];
      const [entries] = locateArrays(batch, message, [{ ...field, dictionaryId: undefined }]);
      const [codec, rows] = [codecOf(batch), rowsOf(batch)];
      if (rows > 0) {
        const array = wantedArray(entries!, { ...type, codes: undefined }, this.wanting(column, codec));
        chunks.push({ source: message.body, codec, rows, arrays: [array] });
        this.isAnyCompressed ||= codec !== "none";
      }
      this.latest.set(type, { serial: ++lastSerial, chunks });
    }
  }

  wanting(column: string, codec: Codec): Wanting {
    const dictionaryOf = (type: BoundType, { length, nullCount }: LocatedArray): IpcDictionary => {
      const dictionary = this.latest.get(type);
      if (dictionary === undefined && nullCount < length) throw corrupt("its dictionary is missing", column);
      return dictionary ?? { serial: ++lastSerial, chunks: [] };
    };
    return { column, codec, dictionaryOf };
  }
}
