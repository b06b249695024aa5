// Runs pieces in their order, a few ahead of a reader that may stop at any time.
import type { Context } from "./context.js";
import { optional, type Dispatcher, type Order, type Running } from "./dispatcher.js";
import { fed, type Blob, type Piece, type Spread } from "./pieces.js";

/** At most `width()` are under way. An error of `pieces` is raised only after the results of those before it. */
export async function* ahead<Result>(
  pieces: Spread["pieces"],
  width: () => number,
  start: (piece: Piece) => Running<Result>,
): AsyncGenerator<Result, void> {
  const iterator = (async function* (): AsyncGenerator<Piece, void> {
    yield* pieces;
  })();
  const queue: Running<Result>[] = [];
  let pulling: Promise<void> | undefined;
  let hasEnded = false;

  async function pull(): Promise<void> {
    try {
      while (!hasEnded && queue.length < width()) {
        const next = await iterator.next();
        if (next.done) hasEnded = true;
        else if (!hasEnded) queue.push(start(next.value));
        arrived();
      }
    } catch (error) {
      hasEnded = true;
      queue.push({ done: optional(Promise.reject(error)), cancel() {} });
      arrived();
    }
  }

  let arrived = (): void => {};
  try {
    while (queue.length > 0 || !hasEnded) {
      pulling ??= pull().finally(() => {
        pulling = undefined;
        arrived();
      });
      if (queue.length === 0) {
        await new Promise<void>((resolve) => (arrived = resolve));
      } else {
        const result = await queue[0]!.done;
        queue.shift();
        yield result;
      }
    }
  } finally {
    hasEnded = true;
    for (const each of queue) each.cancel();
    void optional(iterator.return());
  }
}

/** A piece, with its blob or with why it has none. In that case it still has what it owns. */
export type Attempt = { readonly piece: Piece } & ({ readonly blob: Blob } | { readonly error: unknown });

export function attempt(tasks: Dispatcher, piece: Piece, order: Order): Running<Attempt> {
  const { blob } = piece;
  if (blob) return { done: Promise.resolve({ piece, blob }), cancel: () => tasks.release([blob]) };
  const { done, cancel } = tasks.start(piece, order);
  let owned = piece.owned;
  const letGo = (): void => {
    tasks.release(owned);
    owned = [];
  };
  return {
    done: done.then(
      ({ blobs }) => (letGo(), { piece, blob: blobs[0]! }),
      (error: unknown) => (cancel(), { piece, error }),
    ),
    cancel: () => (cancel(), letGo()),
  };
}

/** Whether rows are to blame, so that a task that needs fewer of them may succeed. */
export function isDataError(error: unknown): boolean {
  return ["FUSEQ_QUERY", "FUSEQ_INPUT"].includes((error as { code?: string } | undefined)?.code ?? "");
}

/** A piece that failed is given as it was before its error is raised, as a limit may need only its first rows. */
export async function* storedInOrder(
  tasks: Dispatcher,
  spread: Spread,
  width: () => number,
  order: Order,
  isWanted: (piece: Piece) => boolean = () => true,
): AsyncGenerator<Piece, void> {
  const start = (piece: Piece): Running<Attempt | Piece> =>
    isWanted(piece) ? attempt(tasks, piece, order) : { done: Promise.resolve(piece), cancel() {} };
  for await (const result of ahead(spread.pieces, width, start)) {
    if (!("piece" in result)) {
      yield result;
    } else if ("blob" in result) {
      yield fed(order.root, "rows", [result.blob]);
    } else {
      if (isDataError(result.error)) yield result.piece;
      throw result.error;
    }
  }
}

/** A width for `ahead` that doubles with each result, up to `most`. */
export function ramp(most: number, first: number = 1): { width(): number; widen(): void } {
  let width = first;
  return { width: () => width, widen: () => void (width = Math.min(2 * width, most)) };
}

/** Gives several readers the same pieces, each made once. They own its blobs together. */
export function replay(tasks: Dispatcher, source: AsyncIterable<Piece>, readers: number): () => AsyncIterable<Piece> {
  const iterator = source[Symbol.asyncIterator]();
  const seen: Promise<IteratorResult<Piece>>[] = [];
  async function next(): Promise<IteratorResult<Piece>> {
    const result = await iterator.next();
    if (!result.done) tasks.share(result.value.owned, readers - 1);
    return result;
  }
  return async function* () {
    for (let index = 0; ; index++) {
      const result = await (seen[index] ??= next());
      if (result.done) return;
      yield result.value;
    }
  };
}

/** The bytes of the partitions that have rows. A reader that `mayStop` is at first given no more than it asks for. */
export async function* fetchedInOrder(
  { tasks, settings }: Context,
  { pieces, held }: Spread,
  order: Order,
  mayStop: boolean,
): AsyncGenerator<Uint8Array, void> {
  const most = 2 * settings.threads;
  const { width, widen } = ramp(most, mayStop ? 1 : most);
  const start = (piece: Piece): Running<Blob> => {
    if (piece.blob) return { done: Promise.resolve(piece.blob), cancel: () => tasks.release(piece.owned) };
    const { done, cancel } = tasks.start(piece, order);
    tasks.release(piece.owned);
    return { done: optional(done.then(({ blobs }) => blobs[0]!)), cancel };
  };
  // A reader that has all its rows asks for no more, so this cannot wait for the end of the loop.
  async function* thenReleased(): AsyncGenerator<Piece, void> {
    yield* pieces;
    tasks.release(held);
  }
  for await (const blob of ahead(thenReleased(), width, start)) {
    if (blob.rows > 0) yield tasks.fetch(blob);
    else tasks.release([blob]);
    widen();
  }
}
