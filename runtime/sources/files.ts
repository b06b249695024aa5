import { createReadStream } from "node:fs";
import { type FileHandle, open, stat } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { getSystemErrorMap } from "node:util";
import type { InputBatch } from "../contract/buffers.js";
import { InputError } from "../errors.js";
import type { PathInput } from "../types.js";
import { describeValue } from "../values/describe.js";
import type { Feed } from "./async-source.js";
import { type ByteSource, fileBytes, streamBytes } from "./bytes.js";
import type { Collector } from "./collector.js";
import { pullBatch } from "./feeds.js";
import { expandGlob, isAbsent, isGlob } from "./glob.js";
import { readFile, type Scan } from "./read-file.js";

const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;

export function isPath(value: unknown): value is PathInput {
  return typeof value === "string" || value instanceof URL;
}

/** Reads files one after another, with one open at a time. */
export class FileFeed implements Feed {
  private readonly batches: AsyncGenerator<InputBatch>;
  private release: (() => unknown) | undefined;
  private opening: Promise<FileHandle> | undefined;
  private readonly handles = new Set<FileHandle>();
  private closed = false;

  constructor(
    paths: readonly unknown[],
    private readonly scan: Scan,
  ) {
    this.batches = this.readAll(paths);
  }

  pull(collector: Collector): Promise<boolean> {
    return pullBatch(this.batches, collector);
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.allSettled([this.opening]);
    await this.release?.();
    await Promise.all([...this.handles].map((handle) => handle.close()));
  }

  private async *readAll(paths: readonly unknown[]): AsyncGenerator<InputBatch> {
    // A wrong name late in the list should not wait for the files before it.
    const files: string[][] = [];
    for (const path of paths) files.push(await this.resolve(path));
    for (const file of files.flat()) {
      try {
        const bytes = await this.open(file);
        if (bytes === undefined || this.closed) return;
        yield* readFile({ name: file, bytes }, this.scan);
      } catch (error) {
        throw this.explain(error, file);
      } finally {
        await this.release?.();
      }
    }
  }

  private async resolve(path: unknown): Promise<string[]> {
    const file = this.localPath(path);
    try {
      await stat(file);
      return [file];
    } catch (error) {
      if (file !== path || !isGlob(file) || !isAbsent(error)) throw this.explain(error, file);
    }
    const matches = await expandGlob(file, this.scan.signal).catch((error) =>
      Promise.reject(this.explain(error, file)),
    );
    if (matches.length === 0) throw this.error("no file matches this pattern.", file);
    return matches;
  }

  private localPath(path: unknown): string {
    if (!isPath(path)) throw this.error(`a list of paths cannot also hold ${describeValue(path)}.`);
    if (typeof path === "string" && !URL_START.test(path)) return path;
    try {
      return fileURLToPath(String(path));
    } catch {
      // The URL is not repeated, as it may hold a password.
      throw this.error("only file: URLs of this machine are supported.");
    }
  }

  private async open(file: string): Promise<ByteSource | undefined> {
    const status = await stat(file);
    if (status.isDirectory()) throw this.error('it is a folder. Name its files with a glob, such as "*.arrow".', file);
    if (this.closed) return undefined;
    if (!status.isFile()) {
      // A pipe cannot be read by position.
      const stream = createReadStream(file);
      const chunks = stream[Symbol.asyncIterator]();
      this.release = () => stream.destroy();
      return streamBytes(() => chunks.next());
    }
    this.opening = open(file).then((handle) => {
      this.handles.add(handle);
      return handle;
    });
    const handle = await this.opening;
    return fileBytes(handle, (await handle.stat()).size);
  }

  /** Turns an error of the system into one that names the table. */
  private explain(error: unknown, file: string): unknown {
    const { errno, path } = (error ?? {}) as NodeJS.ErrnoException;
    const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
    if (known === undefined) return error;
    const where = { table: this.scan.table.name, file: path ?? file };
    return new InputError(`it cannot be read: ${known[1]} (${known[0]}).`, where, { cause: error });
  }

  private error(cause: string, file?: string): InputError {
    return new InputError(cause, { table: this.scan.table.name, file });
  }
}
