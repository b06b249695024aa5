import type { Readable } from "node:stream";

/** An iterator or stream of the user's, behind one interface. */
export interface Producer {
  /** It is known to give bytes, even if it turns out to give nothing. */
  readonly givesBytes: boolean;
  readonly file?: string | undefined;
  next(): Promise<IteratorResult<unknown, unknown>>;
  close(): Promise<void>;
}

function ignore(): void {}

/** A web stream, a Node stream or an async iterable as a producer, or undefined for anything else. */
export function asProducer(input: object): Producer | undefined {
  if (typeof (input as Partial<ReadableStream>).getReader === "function") return fromWebStream(input as ReadableStream);
  if (!(Symbol.asyncIterator in input)) return undefined;
  const stream = input as Partial<Readable>;
  if (typeof stream.destroy === "function" && typeof stream.on === "function") return fromNodeStream(input as Readable);
  return fromIterator((input as AsyncIterable<unknown>)[Symbol.asyncIterator]());
}

export function fromIterator(iterator: AsyncIterator<unknown> | Iterator<unknown>): Producer {
  let state: "idle" | "pending" | "ended" = "idle";
  return {
    givesBytes: false,
    async next() {
      if (state === "ended") return { done: true, value: undefined };
      state = "pending";
      let step: IteratorResult<unknown> | undefined;
      try {
        return (step = await iterator.next());
      } finally {
        if (state === "pending") state = step === undefined || step.done ? "ended" : "idle";
      }
    },
    async close() {
      const before = state;
      state = "ended";
      if (before === "ended") return;
      const returned = Promise.resolve(iterator.return?.());
      if (before === "idle") await returned;
      // A generator ends only after its pending step, which may never come. One that is not stalled gets a turn.
      else await Promise.race([returned.catch(ignore), new Promise((resolve) => setImmediate(resolve))]);
    },
  };
}

function fromNodeStream(stream: Readable & { readonly path?: unknown }): Producer {
  // The iterator reports errors, but listens only from its first step on.
  stream.on("error", ignore);
  const iterator = stream[Symbol.asyncIterator]();
  return {
    givesBytes: stream.readableObjectMode === false,
    file: typeof stream.path === "string" && "bytesRead" in stream ? stream.path : undefined,
    next: () => iterator.next(),
    close: async () => void stream.destroy(),
  };
}

function fromWebStream(stream: ReadableStream<unknown>): Producer {
  const givesBytes = isByteStream(stream);
  const reader = stream.getReader();
  return {
    givesBytes,
    next: () => reader.read() as Promise<IteratorResult<unknown>>,
    // Cancelling rejects if the stream has failed, and `next` has reported that.
    close: async () => void reader.cancel().catch(ignore),
  };
}

/** Only a byte stream hands out this kind of reader. */
function isByteStream(stream: ReadableStream<unknown>): boolean {
  try {
    stream.getReader({ mode: "byob" }).releaseLock();
    return true;
  } catch {
    return false;
  }
}
