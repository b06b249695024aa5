import type { ByteSource } from "./bytes.js";

export interface ByteRange {
  readonly position: number;
  readonly length: number;
}

/** What native code reads as `FileBytes`. */
export interface NativeBytes {
  readonly descriptor?: number;
  readonly stretches?: readonly { readonly position: number; readonly bytes: Uint8Array }[];
  /** The memory that they hold. */
  readonly heldBytes: number;
}

/** Reading this much that is not wanted costs less than another request. */
const BRIDGED_BYTES = 1 << 16;

/** Makes ranges of a source readable on native threads. It loads them, unless those can read the file itself. */
export async function nativeBytes(source: ByteSource, ranges: readonly ByteRange[]): Promise<NativeBytes> {
  if (source.descriptor !== undefined) return { descriptor: source.descriptor, heldBytes: 0 };
  const joined: { position: number; end: number }[] = [];
  for (const { position, length } of ranges.toSorted((a, b) => a.position - b.position)) {
    const last = joined.at(-1);
    if (last && position <= last.end + BRIDGED_BYTES) last.end = Math.max(last.end, position + length);
    else joined.push({ position, end: position + length });
  }
  const load = async ({
    position,
    end,
  }: (typeof joined)[number]): Promise<{ position: number; bytes: Uint8Array }> => ({
    position,
    bytes: await source.read(position, end - position),
  });
  const stretches = [];
  if (source.size !== undefined) stretches.push(...(await Promise.all(joined.map(load))));
  else for (const range of joined) stretches.push(await load(range));
  return { stretches, heldBytes: stretches.reduce((sum, { bytes }) => sum + bytes.length, 0) };
}
