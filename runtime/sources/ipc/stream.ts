import type { InputBatch } from "../../contract/buffers.js";
import type { TableSpec } from "../../contract/manifest.js";
import type { ByteSource } from "../bytes.js";
import type { EncodedPart } from "../file-format.js";
import { rowsOf } from "./arrays.js";
import { IpcDecoder } from "./decoder.js";
import { corrupt } from "./flatbuffer.js";
import { type Message, readMessage, truncated } from "./message.js";
import { type IpcField, type Outline, readSchema } from "./schema.js";

function fieldsOf(message: Message | undefined): IpcField[] {
  if (message?.kind !== "schema") throw corrupt("it does not start with a schema");
  return readSchema(message.header, message.version);
}

export async function outlineIpcStream(bytes: ByteSource): Promise<Outline> {
  const schema = await readMessage(bytes, 0);
  return {
    fields: fieldsOf(schema.message),
    async guessRows() {
      for (let position = schema.end; position < bytes.size!;) {
        const { message, end } = await readMessage(bytes, position);
        const rows = message?.kind === "batch" ? rowsOf(message.header) : 0;
        if (rows > 0) return Math.round((rows * (bytes.size! - position)) / (end - position));
        position = end;
      }
      return 0;
    },
  };
}

/** Reads the stream format. Several streams may follow one another. */
export async function* readIpcStream(
  bytes: ByteSource,
  table: TableSpec,
  file: string | undefined,
): AsyncGenerator<InputBatch | EncodedPart> {
  let decoder: IpcDecoder | undefined;
  let rows = 0;
  let position = 0;
  while ((await bytes.read(position, 1)).length > 0) {
    const { message, end } = await readMessage(bytes, position);
    position = end;
    if (decoder === undefined) {
      decoder = new IpcDecoder(fieldsOf(message), table, file, rows);
    } else if (message === undefined) {
      rows = decoder.nextRow;
      decoder = undefined;
    } else if (message.kind === "schema") {
      throw truncated("a schema comes before the end-of-stream marker");
    } else if (message.kind === "dictionary") {
      decoder.dictionaries.add(message, true);
    } else {
      const batch = await decoder.readBatch(message);
      if (batch !== undefined) yield batch;
    }
  }
  // The format lets a stream just stop, but that looks the same as one that was cut between two batches.
  if (decoder !== undefined) throw truncated("it has no end-of-stream marker, so its writer may not have finished");
}
