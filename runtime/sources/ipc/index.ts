import { FormatError } from "../bytes.js";
import type { FileFormat } from "../file-format.js";
import { readIpcFile } from "./file.js";
import { readIpcStream } from "./stream.js";

export const format: FileFormat = {
  async *read({ name, bytes }, table) {
    const head = Buffer.from(await bytes.read(0, 4)).toString("latin1");
    const isFile = "ARRO".startsWith(head);
    if (!isFile && !"\xff\xff\xff\xff".startsWith(head)) throw new FormatError("it is not Arrow IPC.");
    yield* (isFile ? readIpcFile : readIpcStream)(bytes, table, name);
  },
  inspect: async (_file, table) => ({ names: table.columns.map(({ name }) => name), rows: 2 ** 50 }),
  describe: () => Promise.reject(new FormatError("it cannot be described.")),
};
