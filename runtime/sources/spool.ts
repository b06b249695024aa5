import { randomUUID } from "node:crypto";
import { open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { closerOf } from "../dropped.js";
import { type ByteSource, fileBytes, FormatError, memoryBytes } from "./bytes.js";
import type { Resources } from "./resources.js";

const CHUNK_BYTES = 1 << 23;

/** Makes a stream readable by position: in memory if it is small, and otherwise in a temporary file that has no name. */
export async function spool(stream: ByteSource, resources: Resources): Promise<ByteSource> {
  let chunk = await stream.read(0, CHUNK_BYTES);
  if (chunk.length < CHUNK_BYTES) return memoryBytes(chunk);
  const path = join(tmpdir(), `fuseq-${randomUUID()}`);
  const refuse = (error: NodeJS.ErrnoException): never => {
    throw new FormatError(`its index comes last, and it cannot be kept in ${tmpdir()} until then: ${error.code}.`);
  };
  const opening = open(path, "wx+", 0o600).then(async (handle) => {
    const close = closerOf(handle);
    await unlink(path);
    return { handle, close };
  }, refuse);
  const { handle } = await resources.add(opening);
  let size = 0;
  for (; chunk.length > 0; chunk = await stream.read(size, CHUNK_BYTES)) {
    await handle.appendFile(chunk).catch(refuse);
    size += chunk.length;
  }
  return fileBytes(handle, size);
}
