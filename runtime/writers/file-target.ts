import { constants, fstatSync } from "node:fs";
import { access, type FileHandle, lstat, open, readlink, realpath, rename, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { OutputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import type { Signal } from "../execution/options.js";
import { Draft, ignore, unlessAbsent } from "./draft.js";

const READER_POLL_MILLISECONDS = 10;
const OWN_DESCRIPTOR = new RegExp(`^/proc/${process.pid}(?:/task/\\d+)?/fd/(\\d+)$`);

/** Where a write goes. Call `close` in every case: without a `commit`, it leaves no trace. */
export interface Target {
  readonly descriptor: number;
  readonly isDirect: boolean;
  commit(): Promise<void>;
  close(): Promise<void>;
}

/** Where a path leads, though nothing may be there yet. It stops at a descriptor of this process, as for /dev/stdout. */
export async function followLinks(given: string): Promise<string> {
  // This refuses a loop of links.
  await unlessAbsent(stat(given));
  for (let path = given; ;) {
    const folder = await realpath(dirname(path));
    path = `${folder === "/" ? "" : folder}/${basename(path)}`;
    if (OWN_DESCRIPTOR.test(path) || !(await unlessAbsent(lstat(path)))?.isSymbolicLink()) return path;
    const link = await readlink(path);
    path = isAbsolute(link) ? link : `${folder}/${link}`;
  }
}

/** It does not block, so that the wait for a pipe's reader can be aborted. */
async function openDevice(path: string, isPipe: boolean, signal: Signal | undefined): Promise<FileHandle> {
  for (; ; await sleep(READER_POLL_MILLISECONDS)) {
    if (signal?.aborted) throw signal.reason;
    try {
      return await open(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY);
    } catch (error) {
      if (!isPipe || (error as NodeJS.ErrnoException).code !== "ENXIO") throw error;
    }
  }
}

function directTarget(descriptor: number, handle?: FileHandle): Target {
  return { descriptor, isDirect: true, commit: async () => {}, close: async () => handle?.close().catch(ignore) };
}

export async function openFile(given: string, addon: Addon, signal: Signal | undefined): Promise<Target> {
  // These work where /proc is not mounted.
  if (given === "/dev/stdout" || given === "/dev/stderr") return directTarget(given === "/dev/stdout" ? 1 : 2);
  const earlier = await unlessAbsent(stat(given));
  if (earlier?.isDirectory() || given.endsWith("/"))
    throw new OutputError("it is a folder. Name a file, or give columns to partition by.", given);
  const path = await followLinks(given);
  const descriptor = OWN_DESCRIPTOR.exec(path)?.[1];
  if (descriptor !== undefined && fstatSync(Number(descriptor))) return directTarget(Number(descriptor));
  if (earlier && !earlier.isFile()) {
    const handle = await openDevice(given, earlier.isFIFO(), signal);
    return directTarget(handle.fd, handle);
  }
  // A rename would replace even a file that is protected.
  if (earlier) await access(path, constants.W_OK);
  const draft = await Draft.beside(path, false, earlier, addon);
  return {
    descriptor: draft.handle.fd,
    isDirect: false,
    async commit() {
      await draft.inheritMode();
      await rename(draft.path, path);
      await draft.syncParent();
    },
    close: () => draft.close(),
  };
}
