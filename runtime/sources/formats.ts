import type { InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import { type ByteSource, FormatError } from "./bytes.js";
import { readIpcFile } from "./ipc/file.js";
import { readIpcStream } from "./ipc/stream.js";

type Reader = (bytes: ByteSource, table: TableSpec, file: string | undefined) => AsyncIterable<InputBatch>;

/** Formats by their first bytes, as Latin-1. */
const READERS: readonly (readonly [string, Reader])[] = [
  ["ARROW1", readIpcFile],
  ["\xff\xff\xff\xff", readIpcStream],
];

const UNSUPPORTED: readonly (readonly [string, string])[] = [
  ["PAR1", "Parquet"],
  ["FEA1", "Feather version 1"],
  ["\x1f\x8b", "gzip"],
  ["\x28\xb5\x2f\xfd", "zstd"],
  ["PK\x03\x04", "ZIP"],
  ["\xff\xfe", "UTF-16 text"],
  ["\xfe\xff", "UTF-16 text"],
];

const SIGNATURE_BYTES = 8;

/** The batches of a file or of bytes, in the format that their start shows. */
export async function* readBatches(bytes: ByteSource, table: TableSpec, file?: string): AsyncGenerator<InputBatch> {
  try {
    const head = Buffer.from(await bytes.read(0, SIGNATURE_BYTES));
    const signature = head.toString("latin1");
    const reader = READERS.find(([magic]) => signature.startsWith(magic))?.[1];
    if (reader === undefined) throw new FormatError(whyUnreadable(head, signature));
    yield* reader(bytes, table, file);
  } catch (error) {
    if (!(error instanceof FormatError)) throw error;
    throw new InputError(error.message, { table: table.name, column: error.column, file });
  }
}

function whyUnreadable(head: Buffer, signature: string): string {
  if (head.length === 0) return "it is empty. Even Arrow IPC data with no rows has a schema.";
  if (READERS.some(([magic]) => magic.startsWith(signature))) return "the Arrow IPC data is truncated.";
  const isText = head.every((byte) => byte >= 0x20 || "\t\n\r".includes(String.fromCharCode(byte)));
  const known = UNSUPPORTED.find(([magic]) => signature.startsWith(magic))?.[1];
  const format = known ?? (isText ? "text, such as CSV or JSON," : "its format");
  return `${format} is not supported. Files and bytes must be Arrow IPC, in the file or the stream format.`;
}
