import { type ByteSource, FormatError, memoryBytes } from "../bytes.js";
import { corrupt, FlatTable, viewOf } from "./flatbuffer.js";

export const VERSION_4 = 3;
export const VERSION_5 = 4;

const MESSAGE = { version: 0, headerType: 1, header: 2, bodyLength: 3 };
const HEADER_KINDS = [undefined, "schema", "dictionary", "batch"] as const;
const CONTINUATION = -1;

/** Keeps a damaged length from drawing a whole file into memory. */
export const MAX_METADATA_BYTES = 1 << 26;

/** The same for a body, where the source has no size to check it against. */
const MAX_STREAMED_BODY_BYTES = 2 ** 32 - 8;

export interface Message {
  readonly kind: "schema" | "dictionary" | "batch";
  readonly version: number;
  readonly header: FlatTable;
  readonly bodyLength: number;
  /** A source of known size that has the whole body, from `bodyStart` on. */
  readonly body: ByteSource;
  readonly bodyStart: number;
}

export function truncated(detail: string): FormatError {
  return new FormatError(`the Arrow IPC data is truncated or corrupt: ${detail}.`);
}

export function checkVersion(version: number): number {
  if (version === VERSION_4 || version === VERSION_5) return version;
  throw new FormatError(`version ${version + 1} of the Arrow IPC format is not supported, only 4 and 5.`);
}

async function readExactly(bytes: ByteSource, position: number, length: number): Promise<Uint8Array> {
  const part =
    bytes.size !== undefined && position + length > bytes.size ? undefined : await bytes.read(position, length);
  if (part?.length !== length) throw truncated("it ends inside a message");
  return part;
}

/** The message at a position, which is absent for the end-of-stream marker, and the position after it. */
export async function readMessage(bytes: ByteSource, position: number): Promise<{ message?: Message; end: number }> {
  const prefix = viewOf(await readExactly(bytes, position, 8));
  if (prefix.getInt32(0, true) !== CONTINUATION) throw corrupt(`no message starts at byte ${position}`);
  const metadataLength = prefix.getInt32(4, true);
  if (metadataLength === 0) return { end: position + 8 };
  if (metadataLength < 0 || metadataLength > MAX_METADATA_BYTES) {
    throw corrupt(`the message at byte ${position} has an impossible length`);
  }

  const root = FlatTable.root(await readExactly(bytes, position + 8, metadataLength));
  const version = checkVersion(root.int16(MESSAGE.version));
  const kind = HEADER_KINDS[root.uint8(MESSAGE.headerType)];
  const header = root.table(MESSAGE.header);
  if (kind === undefined || header === undefined) throw corrupt(`the message at byte ${position} is of no known kind`);

  const bodyLength = root.size(MESSAGE.bodyLength);
  const bodyStart = position + 8 + metadataLength;
  const end = bodyStart + bodyLength;
  if (bytes.size !== undefined && end > bytes.size) throw truncated("it ends inside a message");
  if (bytes.size === undefined && bodyLength > MAX_STREAMED_BODY_BYTES) {
    throw new FormatError("a batch of 4 GiB or more is not supported in a stream of bytes, or the data is corrupt.");
  }
  // A file is read only where the wanted columns are. A stream cannot go back, so it gives the whole body.
  const [body, base] =
    bytes.size === undefined ? [memoryBytes(await readExactly(bytes, bodyStart, bodyLength)), 0] : [bytes, bodyStart];
  return { message: { kind, version, header, bodyLength, body, bodyStart: base }, end };
}
