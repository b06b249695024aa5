import type { InputBatch } from "../../contract/buffers.js";
import type { TableSpec } from "../../contract/manifest.js";
import type { ByteSource } from "../bytes.js";
import { IpcDecoder } from "./decoder.js";
import { corrupt } from "./flatbuffer.js";
import { readMessage, truncated } from "./message.js";
import { readSchema } from "./schema.js";

/** Reads the stream format. Several streams may follow one another. */
export async function* readIpcStream(
  bytes: ByteSource,
  table: TableSpec,
  file: string | undefined,
): AsyncGenerator<InputBatch> {
  let decoder: IpcDecoder | undefined;
  let rows = 0;
  let position = 0;
  while ((await bytes.read(position, 1)).length > 0) {
    const { message, end } = await readMessage(bytes, position);
    position = end;
    if (decoder === undefined) {
      if (message?.kind !== "schema") throw corrupt("it does not start with a schema");
      decoder = new IpcDecoder(readSchema(message.header, message.version), table, file, rows);
    } else if (message === undefined) {
      rows = decoder.nextRow;
      decoder = undefined;
    } else if (message.kind === "schema") {
      throw truncated("a schema comes before the end-of-stream marker");
    } else if (message.kind === "dictionary") {
      await decoder.addDictionary(message, true);
    } else {
      const batch = await decoder.readBatch(message);
      if (batch !== undefined) yield batch;
    }
  }
  // The format lets a stream just stop, but that looks the same as one that was cut between two batches.
  if (decoder !== undefined) throw truncated("it has no end-of-stream marker, so its writer may not have finished");
}
