import { constants } from "node:buffer";
import type { FileHandle } from "node:fs/promises";
import { types } from "node:util";
import { describeValue } from "../values/describe.js";
import { NO_BYTES } from "../values/layouts.js";

/** Bytes are not what their format requires. The catcher knows which table and file they belong to. */
export class FormatError extends Error {
  constructor(
    message: string,
    readonly column?: string,
    readonly place?: { readonly row?: number; readonly line?: number },
  ) {
    super(message);
  }
}

export interface ByteSource {
  /** Unknown for a stream, where a read must not start before the one before it. */
  readonly size: number | undefined;
  /** Set if native threads can read the file themselves. It stays open for as long as a part of it is in use. */
  readonly descriptor?: number;
  /**
   * Gives fewer bytes only at the end, and takes no memory for bytes that are not there. A stream waits for only the
   * `fewest`, if that is given.
   */
  read(position: number, length: number, fewest?: number): Promise<Uint8Array>;
}

export interface OpenBytes {
  readonly bytes: ByteSource;
  /** When a file was last written, or what its server calls this state of it. */
  readonly version?: string | undefined;
  close(): void | Promise<void>;
}

/** Small reads are served from one read of this size, which grows while they follow one another. */
export const WINDOW_BYTES = 1 << 16;
const LARGEST_WINDOW_BYTES = 1 << 21;
/** One system call reads no more than this. */
const MAX_READ_BYTES = 1 << 30;
/** A copy keeps its position's remainder by this, so what is aligned in the file is aligned in memory. */
const ALIGNMENT = 8;

export function asBytes(value: unknown): Uint8Array | undefined {
  if (types.isUint8Array(value)) return new Uint8Array(value.buffer, value.byteOffset, value.length);
  return types.isAnyArrayBuffer(value) ? new Uint8Array(value) : undefined;
}

export function allocate(position: number, length: number): Uint8Array {
  const skew = position % ALIGNMENT;
  if (skew + length > constants.MAX_LENGTH) {
    throw new FormatError(`it needs ${length} bytes in one piece, which is more than a Buffer holds.`);
  }
  return new Uint8Array(Buffer.allocUnsafeSlow(skew + length).buffer, skew, length);
}

export function memoryBytes(bytes: Uint8Array): ByteSource {
  return { size: bytes.length, read: async (position, length) => bytes.subarray(position, position + length) };
}

/** A source whose every load is costly. `head` is its start, if that is at hand. */
export function windowedBytes(size: number, load: ByteSource["read"], head: Uint8Array = NO_BYTES): ByteSource {
  let window = { start: 0, bytes: head };
  return {
    size,
    async read(position, length) {
      const end = Math.min(position + length, size);
      if (end <= position) return NO_BYTES;
      const windowEnd = window.start + window.bytes.length;
      if (position < window.start || end > windowEnd) {
        if (end - position >= WINDOW_BYTES) return load(position, end - position);
        const follows = position >= window.start && position <= windowEnd;
        const wanted = Math.max(WINDOW_BYTES, follows ? Math.min(2 * window.bytes.length, LARGEST_WINDOW_BYTES) : 0);
        // A footer is read from its end backwards.
        const start = Math.min(position, Math.max(0, size - WINDOW_BYTES));
        window = { start, bytes: await load(start, Math.min(wanted, size - start)) };
      }
      return window.bytes.subarray(position - window.start, end - window.start);
    },
  };
}

export function fileBytes(handle: FileHandle, size: number): ByteSource {
  async function load(position: number, length: number): Promise<Uint8Array> {
    const bytes = allocate(position, length);
    for (let filled = 0; filled < length;) {
      const wanted = Math.min(length - filled, MAX_READ_BYTES);
      const { bytesRead } = await handle.read(bytes, filled, wanted, position + filled);
      if (bytesRead === 0) throw new FormatError("it was truncated while it was being read.");
      filled += bytesRead;
    }
    return bytes;
  }
  return { ...windowedBytes(size, load), descriptor: handle.fd };
}

export function streamBytes(nextChunk: () => Promise<IteratorResult<unknown, unknown>>): ByteSource {
  /** What has arrived, from `start` up to `end`. */
  let chunks: Uint8Array[] = [];
  let start = 0;
  let end = 0;
  let ended = false;

  async function receive(): Promise<void> {
    const step = await nextChunk();
    if (step.done) {
      ended = true;
      return;
    }
    const chunk = asBytes(step.value);
    if (chunk === undefined) throw new FormatError(`expected a chunk of bytes, but got ${describeValue(step.value)}.`);
    // A producer may fill the same buffer again.
    const copy = allocate(end, chunk.length);
    copy.set(chunk);
    chunks.push(copy);
    end += copy.length;
  }

  function discardBefore(position: number): void {
    let count = 0;
    while (count < chunks.length && start + chunks[count]!.length <= position) start += chunks[count++]!.length;
    if (count > 0) chunks = chunks.slice(count);
  }

  return {
    size: undefined,
    async read(position, length, fewest = length) {
      while (end < position + fewest && !ended) await receive();
      discardBefore(position);
      const available = Math.min(length, end - position);
      if (available <= 0) return NO_BYTES;
      let skipped = position - start;
      if (skipped + available <= chunks[0]!.length) return chunks[0]!.subarray(skipped, skipped + available);
      const bytes = allocate(position, available);
      for (let index = 0, filled = 0; filled < available; index++, skipped = 0) {
        const part = chunks[index]!.subarray(skipped, skipped + available - filled);
        bytes.set(part, filled);
        filled += part.length;
      }
      return bytes;
    },
  };
}
