// Turns pieces into tasks, and keeps count of the blobs that the engine holds.
import type { QuerySpec } from "../contract/manifest.js";
import { blobCount, TASK_VERSION } from "../contract/task.js";
import type {
  BlobInput,
  BlobReport,
  Contents,
  Split,
  Task,
  TaskFeed,
  TaskOutput,
  TaskReport,
} from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import { inspectBlob } from "../tasks/blobs.js";
import type { Engine } from "./engine.js";
import type { Figures, Meter } from "./figures.js";
import { fed, type Blob, type Piece } from "./pieces.js";

export type Output =
  | Exclude<TaskOutput, { kind: "ranges" }>
  | { readonly kind: "ranges"; readonly parts: number; readonly splitters: Blob };

/** What is asked of a piece. By default, that is one blob. */
export interface Order {
  readonly root: number;
  readonly gives: Contents;
  readonly output?: Output | undefined;
  /** The exchange that its blobs count for. */
  readonly meter?: Meter | undefined;
  /** Set if the same rows will be read again, so that figures leave this time out. */
  readonly isTrial?: boolean | undefined;
}

export interface Running<Result> {
  readonly done: Promise<Result>;
  cancel(): void;
}

export interface Done {
  readonly blobs: readonly Blob[];
  readonly report: TaskReport;
}

/** A promise whose rejection may never be looked at. */
export function optional<Result>(promise: Promise<Result>): Promise<Result> {
  promise.catch(() => {});
  return promise;
}

/** Of several errors it raises the first in the list, whichever came first. */
export async function allInOrder<Result>(promises: readonly Promise<Result>[]): Promise<Result[]> {
  const results: Result[] = [];
  for (const promise of promises.map(optional)) results.push(await promise);
  return results;
}

/** Neighbours in a file become one, so that a task reads its footer once. */
function joinedSplits(splits: readonly Split[]): Split[] {
  const joined: Split[] = [];
  for (const split of splits) {
    const last = joined.at(-1);
    if (last?.pieces && last.location === split.location && last.pieces.end === split.pieces?.first) {
      const rows = last.rows === undefined || split.rows === undefined ? undefined : last.rows + split.rows;
      const pieces = { ...last.pieces, end: split.pieces.end };
      joined[joined.length - 1] = { ...last, pieces, rows, bytes: last.bytes + split.bytes };
    } else {
      joined.push({ ...split, bounds: undefined });
    }
  }
  return joined;
}

export class Dispatcher {
  constructor(
    private readonly addon: Addon,
    private readonly engine: Engine<Task, TaskReport>,
    private readonly query: QuerySpec,
    private readonly common: Pick<Task, "params" | "seed" | "memoryLimit" | "spillLimit" | "morselRows">,
    private readonly figures: Figures,
  ) {}

  put(bytes: Uint8Array, report: BlobReport): Blob {
    this.figures.bytesSent += report.bytes;
    return { ...report, handle: this.engine.put(bytes), owners: 1 };
  }

  /** Lets go of the blob too. */
  async fetch(blob: Blob): Promise<Uint8Array> {
    const bytes = await this.engine.fetch(blob.handle).finally(() => this.release([blob]));
    this.figures.bytesFetched += bytes.length;
    if (inspectBlob(this.addon, bytes, "A blob that was fetched").checksum === blob.checksum) return bytes;
    throw new FuseqError("FUSEQ_BLOB_CHANGED", "A blob that was fetched is not the one that its task reported.");
  }

  share(blobs: readonly Blob[], more: number): void {
    for (const blob of blobs) blob.owners += more;
  }

  release(blobs: readonly Blob[]): void {
    const unowned = blobs.filter((blob) => --blob.owners === 0);
    if (unowned.length > 0) this.engine.release(unowned.map(({ handle }) => handle));
  }

  /** The piece keeps what it owns, so it can run again. */
  start(piece: Piece, order: Order): Running<Done> {
    const { root, gives, output = { kind: "whole" }, meter, isTrial } = order;
    const inputs = new Map<Blob, BlobInput>();
    const inputOf = (blob: Blob): BlobInput =>
      inputs.get(blob) ?? inputs.set(blob, { blob: inputs.size, checksum: blob.checksum }).get(blob)!;
    const task: Task = {
      version: TASK_VERSION,
      query: this.query.name,
      code: this.query.code,
      ...this.common,
      root,
      gives,
      feeds: piece.feeds.map((feed): TaskFeed =>
        feed.kind === "splits"
          ? { ...feed, splits: joinedSplits(feed.splits) }
          : { ...feed, blobs: feed.blobs.map(inputOf) },
      ),
      bases: piece.bases,
      limits: piece.limits,
      outputs: [output.kind === "ranges" ? { ...output, splitters: inputOf(output.splitters) } : output],
    };
    const handles = [...inputs.keys()].map(({ handle }) => handle);
    const { outputs, report } = this.engine.submit(task, handles, blobCount(task));
    this.figures.tasks++;
    const began = performance.now();
    const done = report.then((report) => {
      const blobs = outputs.map((handle, index) => ({ ...report.blobs[index]!, handle, owners: 1 }));
      this.figures.addTask(piece, order, report, began);
      // Rows that are only dealt anew have been counted already.
      if (meter && !isTrial && piece.blob?.meter !== meter) meter.add(blobs);
      return { blobs: blobs.map((blob) => ({ ...blob, meter })), report };
    });
    return { done: optional(done), cancel: () => this.engine.release(outputs) };
  }

  /** Uses the pieces up, and gives the blobs of each. Of several errors it raises the first piece's. */
  async runAll(pieces: readonly Piece[], order: Order | ((index: number) => Order)): Promise<(readonly Blob[])[]> {
    const running = pieces.map((piece, index) => this.start(piece, typeof order === "function" ? order(index) : order));
    this.release(pieces.flatMap(({ owned }) => owned));
    try {
      return (await allInOrder(running.map(({ done }) => done))).map(({ blobs }) => blobs);
    } catch (error) {
      for (const each of running) each.cancel();
      throw error;
    }
  }

  /** The same for one blob each, which some may be already. */
  async storeAll(pieces: readonly Piece[], order: Order): Promise<Blob[]> {
    const unstored = pieces.filter(({ blob }) => !blob);
    const made = (await this.runAll(unstored, order)).flat().reverse();
    return pieces.map(({ blob }) => blob ?? made.pop()!);
  }

  /** Stores `count` pieces, evenly spread. It gives their blobs, and all pieces with those in their places. */
  async sample(pieces: readonly Piece[], count: number, order: Order): Promise<{ pieces: Piece[]; blobs: Blob[] }> {
    const size = Math.min(count, pieces.length);
    const places = Array.from({ length: size }, (_, index) => Math.floor((index * pieces.length) / size));
    const running = places.map((place) => (pieces[place]!.blob ? undefined : this.start(pieces[place]!, order)));
    const result = { pieces: [...pieces], blobs: [] as Blob[] };
    for (const [index, place] of places.entries()) {
      const task = running[index];
      const done = await task?.done.catch(async (error: unknown) => {
        for (const each of running.slice(index)) each?.cancel();
        // An earlier row may fail too.
        await this.storeAll(result.pieces.slice(0, place), order);
        throw error;
      });
      if (done) {
        this.release(pieces[place]!.owned);
        result.pieces[place] = fed(order.root, order.gives === "states" ? "passedStates" : "rows", done.blobs);
      }
      result.blobs.push(result.pieces[place]!.blob!);
    }
    return result;
  }

  /** Deals the pieces' rows or states by `order.output`, and gives the blobs of each part in the pieces' order. */
  async deal(pieces: readonly Piece[], order: Order): Promise<Blob[][]> {
    const dealt = await this.runAll(pieces, order);
    return dealt[0]!.map((_, part) => dealt.map((blobs) => blobs[part]!));
  }
}
