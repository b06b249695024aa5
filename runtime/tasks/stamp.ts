import type { Addon } from "../execution/addon.js";
import { type OpenBytes, WINDOW_BYTES } from "../sources/bytes.js";

/** Tells one state of a file from another, without reading all of it. A reader wants its two ends anyway. */
export async function stampOf(addon: Addon, { bytes, version = "" }: OpenBytes): Promise<string> {
  const { size } = bytes;
  if (size === undefined) return version;
  const ends = [await bytes.read(0, WINDOW_BYTES), await bytes.read(Math.max(size - WINDOW_BYTES, 0), WINDOW_BYTES)];
  return `${size} ${addon.checksum(ends)} ${version}`;
}
