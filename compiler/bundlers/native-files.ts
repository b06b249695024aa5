// Gives a finished bundle its native files. Each query file names an addon of its own, which tree shaking may drop.
// Those that remain are linked into one, and their names are replaced by its name, which is as long.
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import type { Compiled } from "../driver/compile.js";

const NAME = /fuseq-[0-9a-f]{20}\.node/g;

export interface NativeFile {
  readonly path: string;
  readonly hash: string;
  /** The licences of the libraries in it. */
  readonly notices?: string | undefined;
  /** Missing if it cannot be linked with others. */
  readonly compiled?: Compiled | undefined;
}

/** A file of JavaScript in a bundle. */
export interface Chunk {
  readonly path: string;
  readonly code: string;
  /** Called if there are any. Each name replaces as many characters, so source maps stay right. */
  rename(renames: readonly Rename[]): void;
}

type Rename = readonly [offset: number, name: string];
type Linker = (parts: readonly Compiled[]) => Promise<NativeFile>;

export const nameOf = ({ hash }: NativeFile): string => `fuseq-${hash}.node`;

export function renamed(code: string, renames: readonly Rename[]): string {
  return renames.reduce((text, [at, name]) => text.slice(0, at) + name + text.slice(at + name.length), code);
}

/** Renames the addons in the chunks, and gives the files to write, by their paths. */
export async function placeNativeFiles(
  chunks: readonly Chunk[],
  known: Iterable<NativeFile>,
  link: Linker,
): Promise<Map<string, Buffer>> {
  const byName = new Map([...known].map((file) => [nameOf(file), file]));
  const uses = chunks.map(({ code }) =>
    [...code.matchAll(NAME)].flatMap(({ 0: name, index }) =>
      byName.has(name) ? { index, own: byName.get(name)! } : [],
    ),
  );
  const parts = [...new Set(uses.flat().flatMap(({ own }) => own.compiled ?? []))];
  const shared = parts.length > 1 ? await link(parts) : undefined;
  const files = new Map<string, Buffer>();
  for (const [at, chunk] of chunks.entries()) {
    const renames: Rename[] = [];
    for (const { index, own } of uses[at]!) {
      const file = own.compiled && shared ? shared : own;
      if (file !== own) renames.push([index, nameOf(file)]);
      const path = posix.join(posix.dirname(chunk.path), nameOf(file));
      if (!files.has(path)) files.set(path, readFileSync(file.path));
      if (own.notices) files.set(`${path}.NOTICES.txt`, Buffer.from(own.notices));
    }
    if (renames.length > 0) chunk.rename(renames);
  }
  return files;
}
