import { createHash } from "node:crypto";
import { readdirSync, readFileSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";

/** A short hash, for naming a file by its content. */
export function digest(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex").slice(0, 20);
}

/** The JavaScript, Python and declaration files under a folder of the built package, by relative path. */
export function readModules(folder: string): Map<string, Buffer> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(js|d\.ts|py)$/.test(name),
  );
  return new Map(names.sort().map((name) => [name, readFileSync(join(folder, name))]));
}

/** A reader sees the old file or the new one, never a part. A link, a pipe or a device is written through, not replaced. */
export function writeWhole(given: string, text: string | Uint8Array): void {
  const stats = statSync(given, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) return writeFileSync(given, text);
  const path = stats ? realpathSync(given) : given;
  const partial = join(dirname(path), `.${basename(path)}.fuseq-partial-${process.pid}`);
  try {
    writeFileSync(partial, text, { flush: true });
    renameSync(partial, path);
  } finally {
    rmSync(partial, { force: true });
  }
}

/** As `Promise.all`, but it leaves no tool running when one fails. */
export async function allSettled<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
