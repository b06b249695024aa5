import { createReadStream } from "node:fs";
import { open, stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { getSystemErrorMap } from "node:util";
import { closerOf } from "../dropped.js";
import { InputError } from "../errors.js";
import type { PathInput } from "../types.js";
import { describeValue } from "../values/describe.js";
import { fileBytes, FormatError, type OpenBytes, streamBytes } from "./bytes.js";
import { expandGlob, isAbsent, isGlob, listFolder } from "./glob.js";
import type { SourceOptions } from "./options.js";

/** Where one file is. */
export interface Location {
  /** A path, or a URL without its password and query, which may be secret. */
  readonly name: string;
  readonly url?: URL;
  /** Where it is opened, if that is not its name. */
  readonly path?: string;
  /** It is a pipe or a device, which can be read only once. */
  readonly isPipe?: boolean;
}

const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;

export function isPath(value: unknown): value is PathInput {
  return typeof value === "string" || value instanceof URL;
}

/** Turns an error of the system or of a format into one that names the table and the file. */
export function explain(error: unknown, table: string, file: string | undefined): unknown {
  if (error instanceof FormatError)
    return new InputError(error.message, { table, file, column: error.column, ...error.place });
  const { errno, path } = (error ?? {}) as NodeJS.ErrnoException;
  const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  if (known === undefined || file === undefined) return error;
  return new InputError(
    `it cannot be read: ${known[1]} (${known[0]}).`,
    { table, file: path ?? file },
    { cause: error },
  );
}

function parse(path: unknown): Location {
  if (!isPath(path)) throw new FormatError(`a list of paths cannot also hold ${describeValue(path)}.`);
  if (typeof path === "string" && !URL_START.test(path)) return { name: path };
  try {
    const url = new URL(path);
    return /^https?:$/.test(url.protocol) ? { name: url.origin + url.pathname, url } : { name: fileURLToPath(url) };
  } catch {
    // The URL is not repeated, as it may hold a password.
    throw new FormatError("only http: and https: URLs, and file: URLs of this machine, are supported.");
  }
}

async function expand(path: string, mayBeGlob: boolean, signal: AbortSignal | undefined): Promise<Location[]> {
  const status = await stat(path).catch((error: unknown) => {
    if (!mayBeGlob || !isGlob(path) || !isAbsent(error)) throw error;
  });
  if (status && !status.isDirectory()) return [{ name: path, isPipe: !status.isFile() }];
  const names = await (status ? listFolder(path, signal) : expandGlob(path, signal));
  if (names.length === 0) throw new FormatError(status ? "the folder has no files." : "no file matches this pattern.");
  return names.map((name) => ({ name }));
}

/** The files that paths, globs, folders and URLs stand for, in order. */
export async function locate(paths: readonly unknown[], table: string, signal?: AbortSignal): Promise<Location[]> {
  const found: Location[][] = [];
  for (const path of paths) {
    let location: Location | undefined;
    try {
      location = parse(path);
      found.push(location.url ? [location] : await expand(location.name, location.name === path, signal));
    } catch (error) {
      throw explain(error, table, location?.name);
    }
  }
  return found.flat();
}

/** `owner.closed` ends what waits on a network. */
export async function openLocation(
  { name, url, path = name, isPipe }: Location,
  options: SourceOptions,
  owner: { readonly closed: AbortSignal },
): Promise<OpenBytes> {
  if (url) return (await import("./http/index.js")).openUrl(url, options, owner.closed);
  if (isPipe) {
    const stream = createReadStream(name);
    const chunks = stream[Symbol.asyncIterator]();
    return { bytes: streamBytes(() => chunks.next()), close: () => void stream.destroy() };
  }
  const handle = await open(path);
  try {
    const { size, mtimeMs } = await handle.stat();
    return { bytes: fileBytes(handle, size), version: String(Math.floor(mtimeMs)), close: closerOf(handle) };
  } catch (error) {
    await handle.close();
    throw error;
  }
}
