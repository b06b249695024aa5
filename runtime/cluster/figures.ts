// What a run on a cluster reports: its progress, and its part of a profile.
import type { ExchangeKind } from "../contract/cut.js";
import { isInput, type QuerySpec } from "../contract/manifest.js";
import type { TaskReport } from "../contract/task.js";
import type { ClusterFigures, Exchange, NodeSizes, NodeTimes } from "../profiling/types.js";
import type { Order } from "./dispatcher.js";
import { bytesOf, rowsOf, sum, type Blob, type Piece } from "./pieces.js";

type Writable<Fields> = { -readonly [Name in keyof Fields]: Fields[Name] };

export const plural = (count: number, noun: string): string =>
  `${Math.round(count).toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** The figures of one exchange. */
export class Meter {
  partitions = 0;
  private rows = 0;
  private bytes = 0;
  private decision: Pick<Exchange, "choice" | "reason" | "side"> | undefined;

  constructor(private readonly spec: Pick<Exchange, "node" | "kind" | "keys">) {}

  add(blobs: readonly Blob[]): void {
    this.rows += rowsOf(blobs);
    this.bytes += bytesOf(blobs);
  }

  choose(choice: Exchange["choice"], reason: string, partitions: number, side?: Exchange["side"]): void {
    this.decision = { choice, reason, ...(side && { side }) };
    this.partitions = partitions;
  }

  chooseSingle(): void {
    this.choose("single", "there is only one partition", 1);
  }

  describe(): Exchange[] {
    const { spec, decision, partitions, rows, bytes } = this;
    return decision ? [{ ...spec, ...decision, partitions, rows, bytes }] : [];
  }
}

export class Figures {
  threads = 0;
  tasks = 0;
  restarts = 0;
  bytesSent = 0;
  bytesFetched = 0;
  /** Times are on the clock of `performance.now()`. */
  nodes: Writable<NodeTimes & NodeSizes>[] = [];
  /** By pipeline, the size of its table and how much of that has been read. The unit is about a row. */
  private scans = new Map<number, { readonly size: number; read: number }>();
  private meters: Meter[] = [];
  private rowsRead = 0;

  constructor(private readonly query: QuerySpec) {
    this.reset();
  }

  /** For an attempt that starts from the beginning. */
  reset(): void {
    this.nodes = this.query.stages.map(() => ({
      busy: 0,
      inputWait: 0,
      rowsIn: 0,
      rowsOut: 0,
      bytesIn: 0,
      bytesOut: 0,
    }));
    this.meters = this.query.cut!.exchanges.map(
      ({ pipeline, kind, keys }) => new Meter({ node: pipeline, kind, keys: [...keys] }),
    );
    this.scans = new Map();
    this.rowsRead = 0;
  }

  meterOf(pipeline: number, kind: ExchangeKind): Meter {
    return this.meters[
      this.query.cut!.exchanges.findIndex((each) => each.pipeline === pipeline && each.kind === kind)
    ]!;
  }

  expect(pipeline: number, size: number): void {
    this.scans.set(pipeline, { size, read: 0 });
  }

  /** The rows that have been read, and their share of all, or -1 if that is not known. */
  progress(): readonly [rows: number, share: number] {
    const scans = [...this.scans.values()];
    const size = sum(scans.map(({ size }) => size));
    const read = sum(scans.map(({ size, read }) => Math.min(size, read)));
    return [this.rowsRead, size > 0 && size < Infinity ? read / size : -1];
  }

  addTask({ feeds }: Piece, { root, gives, isTrial }: Order, report: TaskReport, began: number): void {
    this.nodes[root]!.busy += report.milliseconds;
    if (isTrial) return;
    if (gives !== "states") this.nodes[root]!.bytesOut += sum(report.blobs.map(({ bytes }) => bytes));
    for (const { pipeline, rowsIn, rowsGiven } of report.pipelines) {
      const node = this.nodes[pipeline]!;
      const feed = feeds.find((each) => each.pipeline === pipeline);
      if (feed?.kind === "rows" || feed?.kind === "positioned") continue;
      node.start = Math.min(node.start ?? began, began);
      node.end = performance.now();
      if (pipeline !== root || gives !== "states") node.rowsOut += rowsGiven;
      if (feed?.kind === "states" || feed?.kind === "passedStates") continue;
      node.rowsIn += rowsIn;
      if (!feed) continue;
      node.bytesIn += feed.kind === "splits" ? sum(feed.splits.map(({ bytes }) => bytes)) : bytesOf(feed.blobs);
      const { source } = this.query.stages[pipeline]!;
      if ("table" in source && isInput(this.query.tables[source.table]!)) this.rowsRead += rowsIn;
      const scan = this.scans.get(pipeline);
      if (scan) scan.read += feed.kind === "splits" ? sum(feed.splits.map(sizeOfSplit)) : rowsOf(feed.blobs);
    }
  }

  describe(): ClusterFigures {
    const { threads, tasks, restarts, bytesSent, bytesFetched } = this;
    const exchanges = this.meters.flatMap((meter) => meter.describe());
    const rowsShuffled = sum(exchanges.map(({ rows }) => rows));
    const bytesShuffled = sum(exchanges.map(({ bytes }) => bytes));
    return { threads, tasks, restarts, rowsShuffled, bytesShuffled, bytesSent, bytesFetched, exchanges };
  }
}

/** What a row is taken to weigh where only rows or only bytes are known. */
export const BYTES_PER_ROW = 64;

export function sizeOfSplit({ rows, bytes }: { readonly rows?: number | undefined; readonly bytes: number }): number {
  return rows ?? bytes / BYTES_PER_ROW;
}
