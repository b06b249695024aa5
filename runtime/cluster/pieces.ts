// Partitions that have not been computed yet. Fusing a pipeline into one costs nothing: a task just gets a later root.
import type { BlobReport, Split, TaskFeed } from "../contract/task.js";
import type { BlobHandle } from "./engine.js";

export interface Blob extends BlobReport {
  readonly handle: BlobHandle;
  /** The exchange that it has been counted for. */
  readonly meter?: object | undefined;
  /** It is released when the last lets go. */
  owners: number;
}

export type BlobKind = Exclude<TaskFeed["kind"], "splits">;

export type Feed = { readonly pipeline: number } & (
  | { readonly kind: "splits"; readonly splits: readonly Split[] }
  | { readonly kind: BlobKind; readonly blobs: readonly Blob[] }
);

/** All that a task needs to give one partition. */
export interface Piece {
  readonly feeds: readonly Feed[];
  readonly bases?: Readonly<Record<number, number>> | undefined;
  readonly limits?: Readonly<Record<number, number>> | undefined;
  /** What is let go once its task has been submitted. */
  readonly owned: readonly Blob[];
  /** Exact, if it is known. */
  readonly rows?: number | undefined;
  /** Set if the partition is just this, so that no task is needed. */
  readonly blob?: Blob | undefined;
}

/** Rows with equal keys are in the same partition. */
export interface Layout {
  /** For each key, the columns that have it. */
  readonly keys: readonly (readonly number[])[];
  /** Set if a row's partition is the hash of these keys, so that other rows can be dealt to match. */
  readonly isHashed: boolean;
  /** What put them there. */
  readonly cause: string;
}

/** Splits that must stay in one task. */
export type Unit = readonly Split[];

/** Partitions that still come straight from one table's files, and so can be cut anew. */
export interface Scan {
  readonly units: readonly Unit[];
  /** For each column, the table's column whose bounds hold for it. */
  readonly names: readonly (string | undefined)[];
  /** Whether a unit may be read by several tasks or by none, and nothing can tell. */
  readonly isPure: boolean;
  pieceOf(units: readonly Unit[], index: number): Piece;
}

/** The partitions of some rows, in their order. There is at least one. Those of an iterable are made on demand. */
export interface Spread {
  readonly pieces: readonly Piece[] | AsyncIterable<Piece>;
  /** A guess, which may be infinite. */
  readonly bytes: number;
  /** What its pieces share. It is let go once all their tasks have been submitted. */
  readonly held: readonly Blob[];
  readonly layout?: Layout | undefined;
  readonly scan?: Scan | undefined;
}

export interface Listed extends Spread {
  readonly pieces: readonly Piece[];
}

export const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);
export const bytesOf = (blobs: readonly Blob[]): number => sum(blobs.map(({ rows, bytes }) => (rows > 0 ? bytes : 0)));
export const rowsOf = (blobs: readonly Blob[]): number => sum(blobs.map(({ rows }) => rows));

export const isListed = (spread: Spread): spread is Listed => Array.isArray(spread.pieces);
export const isSingle = (spread: Spread): spread is Listed => isListed(spread) && spread.pieces.length === 1;

/** For what can no longer be cut anew. */
export const fixed = <Kind extends Spread>(spread: Kind): Kind => ({ ...spread, scan: undefined });

/** A piece that reads and owns these blobs. */
export function fed(pipeline: number, kind: BlobKind, blobs: readonly Blob[]): Piece {
  return {
    feeds: [{ pipeline, kind, blobs: blobs.filter(({ rows }) => rows > 0) }],
    owned: blobs,
    rows: kind === "rows" || kind === "table" ? rowsOf(blobs) : undefined,
    blob: (kind === "rows" || kind === "passedStates") && blobs.length === 1 ? blobs[0] : undefined,
  };
}

export function spreadOf(pieces: readonly Piece[], layout?: Layout): Listed {
  return { pieces, bytes: bytesOf(pieces.flatMap(({ owned }) => owned)), held: [], layout };
}

const blobsOf = (feed: Feed): readonly unknown[] => (feed.kind === "splits" ? feed.splits : feed.blobs);

/** One task for both, unless they need different partitions of a pipeline that they share. */
export function combined(first: Piece, second: Piece): Piece | undefined {
  const feeds = [...first.feeds];
  for (const feed of second.feeds) {
    const twin = first.feeds.find(({ pipeline }) => pipeline === feed.pipeline);
    const [own, other] = [blobsOf(feed), blobsOf(twin ?? feed)];
    if (own.length !== other.length || own.some((each, index) => each !== other[index])) return undefined;
    if (!twin) feeds.push(feed);
  }
  return {
    feeds,
    bases: { ...first.bases, ...second.bases },
    limits: { ...first.limits, ...second.limits },
    owned: [...first.owned, ...second.owned],
  };
}

export function mapPieces(spread: Spread, change: (piece: Piece, index: number) => Piece): Spread {
  async function* changed(): AsyncGenerator<Piece> {
    let index = 0;
    for await (const piece of spread.pieces) yield change(piece, index++);
  }
  const { scan } = spread;
  return {
    ...spread,
    pieces: isListed(spread) ? spread.pieces.map(change) : changed(),
    scan: scan && { ...scan, pieceOf: (units, index) => change(scan.pieceOf(units, index), index) },
  };
}

/** `sources` has, for each new column, the old one that it equals, or -1. */
export function mapColumns(spread: Spread, sources: readonly number[]): Spread {
  const { layout, scan } = spread;
  const keys = layout?.keys.map((key) => sources.flatMap((source, column) => (key.includes(source) ? column : [])));
  return {
    ...spread,
    layout: keys?.every((key) => key.length > 0) ? { ...layout!, keys } : undefined,
    scan: scan && { ...scan, names: sources.map((source) => scan.names[source]) },
  };
}

export async function listed(spread: Spread): Promise<Listed> {
  if (isListed(spread)) return spread;
  const pieces: Piece[] = [];
  for await (const piece of spread.pieces) pieces.push(piece);
  return { ...spread, pieces };
}

/** Looks just far enough to tell whether there is only one piece. An error waits until its turn. */
export async function peeked(spread: Spread): Promise<Spread> {
  if (isListed(spread)) return spread;
  const iterator = (spread.pieces as AsyncIterable<Piece>)[Symbol.asyncIterator]();
  const first = iterator.next();
  const second = first.then(() => iterator.next());
  if ((await second.catch(() => undefined))?.done) return { ...spread, pieces: [(await first).value as Piece] };
  async function* pieces(): AsyncGenerator<Piece> {
    try {
      yield (await first).value as Piece;
      for (let next = await second; !next.done; next = await iterator.next()) yield next.value;
    } finally {
      await iterator.return?.();
    }
  }
  return { ...spread, pieces: pieces() };
}

/** Consecutive items, in runs that weigh about `target`. There is at least one run. */
export function runsOf<Item>(
  items: readonly Item[],
  target: number,
  weigh: (item: Item) => number = () => 1,
): Item[][] {
  const runs: Item[][] = [[]];
  let weight = 0;
  for (const item of items) {
    const own = weigh(item);
    if (weight > 0 && weight + own / 2 >= target) {
      runs.push([]);
      weight = 0;
    }
    runs.at(-1)!.push(item);
    weight += own;
  }
  return runs;
}
