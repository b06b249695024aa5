import type { Dirent } from "node:fs";
import { readdir, stat } from "node:fs/promises";

export function isGlob(path: string): boolean {
  return /[*?]/.test(path);
}

/**
 * The files that match, sorted. `*` and `?` stay within a name, and `**` as a whole name is any number
 * of folders. As in a shell, they skip names that start with a dot, and `**` follows no link. `enters` may keep it out of a folder.
 */
export async function expandGlob(
  pattern: string,
  signal?: AbortSignal,
  enters?: (folder: string) => boolean,
): Promise<string[]> {
  const parts = pattern.split("/").filter((part) => part !== "");
  if (parts.at(-1) === "**") parts.push("*");
  const found = new Set<string>();

  /** `folder` is empty or ends with a slash. */
  async function visit(folder: string, depth: number): Promise<void> {
    signal?.throwIfAborted();
    if (enters?.(folder) === false) return;
    const part = parts[depth]!;
    if (part === "**") {
      await visit(folder, depth + 1);
      for (const entry of await list(folder)) {
        if (entry.isDirectory() && !entry.name.startsWith(".")) await visit(`${folder}${entry.name}/`, depth);
      }
      return;
    }
    const names = isGlob(part) ? (await list(folder)).map(({ name }) => name).filter((n) => matches(part, n)) : [part];
    for (const name of names) {
      if (depth < parts.length - 1) await visit(`${folder}${name}/`, depth + 1);
      else if (await isMatchable(folder + name, isGlob(part))) found.add(folder + name);
    }
  }

  await visit(pattern.startsWith("/") ? "/" : "", 0);
  return [...found].sort();
}

/** The files in and under a folder, sorted. Names that start with `.` or `_` are a writer's markers, and are left out. */
export async function listFolder(folder: string, signal?: AbortSignal): Promise<string[]> {
  signal?.throwIfAborted();
  const start = folder.endsWith("/") ? folder : `${folder}/`;
  const found: string[][] = [];
  for (const entry of await list(start)) {
    const path = start + entry.name;
    const isPartition = entry.isDirectory() && entry.name.includes("=") && !entry.name.startsWith(".");
    if (/^[._]/.test(entry.name) && !isPartition) continue;
    if (entry.isDirectory()) found.push(await listFolder(path, signal));
    else if (entry.isFile() || (await isMatchable(path, true))) found.push([path]);
  }
  return found.flat().sort();
}

export function isAbsent(error: unknown): boolean {
  const { code } = error as NodeJS.ErrnoException;
  return code === "ENOENT" || code === "ENOTDIR";
}

/** A folder that cannot be read is an error, since skipping it would lose rows. */
async function list(folder: string): Promise<Dirent[]> {
  try {
    return await readdir(folder || ".", { withFileTypes: true });
  } catch (error) {
    if (isAbsent(error)) return [];
    throw error;
  }
}

/** A listed name that leads nowhere is a broken link. It matches, so that opening it reports the loss. */
async function isMatchable(path: string, listed: boolean): Promise<boolean> {
  try {
    return (await stat(path)).isFile();
  } catch (error) {
    if (isAbsent(error)) return listed;
    throw error;
  }
}

/** Only the latest star is ever retried, so no pattern takes exponential time. */
function matches(part: string, name: string): boolean {
  if (name.startsWith(".") && !part.startsWith(".")) return false;
  const pattern = [...part];
  const text = [...name];
  let at = 0;
  let star: { at: number; index: number } | undefined;
  for (let index = 0; index < text.length;) {
    if (pattern[at] === "*") {
      star = { at: ++at, index };
    } else if (pattern[at] === "?" || pattern[at] === text[index]) {
      at++;
      index++;
    } else if (star === undefined) {
      return false;
    } else {
      at = star.at;
      index = ++star.index;
    }
  }
  return pattern.slice(at).every((character) => character === "*");
}
