import { setMaxListeners } from "node:events";
import { allocate, type OpenBytes, streamBytes, WINDOW_BYTES, windowedBytes } from "../bytes.js";
import type { SourceOptions } from "../options.js";
import { Download } from "./download.js";

const MAX_REQUESTS = 8;

/** Runs at most so many tasks at once. */
function limiter(most: number): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < most) running++;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}

async function gather(position: number, length: number, chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const bytes = allocate(position, length);
  let filled = 0;
  for await (const chunk of chunks) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes;
}

/** Reads by range requests, or as a stream from a server that ignores them. `closed` ends all its requests. */
export async function openUrl(url: URL, options: SourceOptions, closed: AbortSignal): Promise<OpenBytes> {
  const controller = new AbortController();
  const close = (): void => {
    closed.removeEventListener("abort", close);
    controller.abort();
  };
  closed.throwIfAborted();
  closed.addEventListener("abort", close);
  setMaxListeners(2 * MAX_REQUESTS, controller.signal);
  try {
    const download = new Download(url, options, controller.signal);
    const first = await download.ask(0, WINDOW_BYTES);
    const { size, version } = download;
    if (!first.isPart || size === undefined) {
      const chunks = download.chunks(0, Infinity, first);
      return { bytes: streamBytes(() => chunks.next()), version, close };
    }
    const limited = limiter(MAX_REQUESTS);
    const load = (position: number, length: number): Promise<Uint8Array> =>
      limited(() => gather(position, length, download.chunks(position, position + length)));
    const headBytes = Math.min(size, WINDOW_BYTES);
    return {
      bytes: windowedBytes(size, load, await gather(0, headBytes, download.chunks(0, headBytes, first))),
      version,
      close,
    };
  } catch (error) {
    close();
    throw error;
  }
}
