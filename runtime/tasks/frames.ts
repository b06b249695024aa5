// The messages between a worker and its parent. A frame is the length of a JSON header as 4 bytes, little-endian,
// then the header in UTF-8, then the blobs whose lengths the header lists as `sizes`.
import type { Task, TaskFailure, TaskReport } from "../contract/task.js";
import { FuseqError } from "../errors.js";

/** To the worker. It starts each task as it comes. `id` is the parent's to choose. */
export type Request =
  | { readonly type: "run"; readonly id: number | string; readonly task: Task }
  | { readonly type: "cancel"; readonly id: number | string };

/** From the worker: `ready` once, and then one answer to each task. A cancelled one fails with FUSEQ_CANCELLED. */
export type Reply =
  | { readonly type: "ready"; readonly version: number }
  | { readonly type: "done"; readonly id: number | string; readonly report: TaskReport }
  | { readonly type: "failed"; readonly id: number | string; readonly error: TaskFailure };

export interface Frame<Header> {
  readonly header: Header;
  readonly blobs: readonly Uint8Array[];
}

const MAX_HEADER_BYTES = 1 << 28;
const MAX_BLOB_BYTES = 2 ** 32 - 1;

/** The pieces to write, in order. */
export function encodeFrame(header: object, blobs: readonly Uint8Array[] = []): Uint8Array[] {
  const text = JSON.stringify({ ...header, sizes: blobs.map(({ length }) => length) });
  const head = Buffer.allocUnsafe(4 + Buffer.byteLength(text));
  head.writeUInt32LE(head.write(text, 4));
  return [head, ...blobs];
}

function broken(cause: string): FuseqError {
  return new FuseqError("FUSEQ_TASK", `A frame is broken: ${cause}.`);
}

function parseHeader(bytes: Buffer): { sizes: number[] } {
  let header: { sizes?: unknown } | null;
  try {
    header = JSON.parse(bytes.toString()) as typeof header;
  } catch {
    throw broken("its header is not JSON");
  }
  if (typeof header !== "object" || header === null) throw broken("its header is not an object");
  const { sizes = [] } = header;
  if (!Array.isArray(sizes) || !sizes.every((size) => Number.isInteger(size) && size >= 0 && size <= MAX_BLOB_BYTES))
    throw broken("its sizes are not lengths under 4 GiB");
  return { ...header, sizes: sizes as number[] };
}

/** Each blob has an ArrayBuffer of its own, so that its columns are aligned. */
export async function* readFrames<Header>(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Frame<Header>, void> {
  const chunks = stream[Symbol.asyncIterator]();
  let rest: Uint8Array = new Uint8Array();

  async function hasMore(): Promise<boolean> {
    while (rest.length === 0) {
      const step = await chunks.next();
      if (step.done) return false;
      rest = step.value;
    }
    return true;
  }
  async function take(length: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafeSlow(length);
    for (let filled = 0; filled < length;) {
      if (!(await hasMore())) throw broken("the stream ends inside it");
      const piece = rest.subarray(0, length - filled);
      bytes.set(piece, filled);
      filled += piece.length;
      rest = rest.subarray(piece.length);
    }
    return bytes;
  }

  while (await hasMore()) {
    const length = (await take(4)).readUInt32LE();
    if (length > MAX_HEADER_BYTES) throw broken("its header is longer than 256 MiB");
    const { sizes, ...header } = parseHeader(await take(length));
    const blobs: Uint8Array[] = [];
    for (const size of sizes) blobs.push(await take(size));
    yield { header: header as Header, blobs };
  }
}
