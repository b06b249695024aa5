import { type ByteSource, FormatError } from "../bytes.js";
import type { FileFormat } from "../file-format.js";
import { declarationFor } from "../stored-type.js";
import { outlineIpcFile, piecesOfIpcFile, readIpcFile } from "./file.js";
import type { Outline } from "./schema.js";
import { outlineIpcStream, readIpcStream } from "./stream.js";

async function isFileFormat(bytes: ByteSource): Promise<boolean> {
  const head = Buffer.from(await bytes.read(0, 4)).toString("latin1");
  if ("ARRO".startsWith(head)) return true;
  if ("\xff\xff\xff\xff".startsWith(head)) return false;
  throw new FormatError("it is not Arrow IPC.");
}

async function outlineOf(bytes: ByteSource): Promise<Outline> {
  return ((await isFileFormat(bytes)) ? outlineIpcFile : outlineIpcStream)(bytes);
}

export const format: FileFormat = {
  async *read({ name, bytes, pieces }, table) {
    yield* (await isFileFormat(bytes)) ? readIpcFile(bytes, table, name, pieces) : readIpcStream(bytes, table, name);
  },

  piecesOf: async ({ bytes }) => ((await isFileFormat(bytes)) ? piecesOfIpcFile(bytes) : undefined),

  async inspect({ bytes }, table) {
    const { fields, guessRows } = await outlineOf(bytes);
    const names = table.columns.map(({ name }) => name).filter((name) => fields.some((field) => field.name === name));
    return { names, rows: await guessRows() };
  },

  async describe({ bytes }) {
    return (await outlineOf(bytes)).fields.map(({ name, type: stored, nullable }) => {
      const type = declarationFor(stored, nullable);
      return { name, type, note: type ? undefined : `no column type takes ${stored.name}` };
    });
  },
};
