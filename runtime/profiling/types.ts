// A profile is plain data, which JSON keeps. Times are milliseconds, and instants count from the start of the run.
import type { ExchangeKind } from "../contract/cut.js";
import type { OperatorSpec, RowEstimate, SourcePosition } from "../contract/manifest.js";

/** A choice that was made as the query ran. */
export type Strategy =
  | {
      readonly kind: "join";
      readonly built: "left" | "right";
      readonly table: "array" | "hash" | "partitioned";
      readonly builtRows: number;
    }
  /** The keys of the join in node `from` filtered this node's input. `dropped` is at most `tested`. */
  | {
      readonly kind: "filter";
      readonly from: number;
      readonly form: "bitmap" | "bloom";
      readonly tested: number;
      readonly dropped: number;
    }
  | { readonly kind: "group"; readonly form: "few" | "array" | "hash" | "partitioned" }
  /** A sort kept only its first rows. */
  | { readonly kind: "topK" }
  /** Batches were passed on as they came, and no code ran for them. */
  | { readonly kind: "forwarded"; readonly rows: number }
  /** Of the row groups or the partitions' files whose bounds were tested, those that were never read. */
  | {
      readonly kind: "skipped";
      readonly unit: "rowGroups" | "files";
      readonly tested: number;
      readonly skipped: number;
    };

export interface NodeTimes {
  /** Both are absent if it never had anything to do. */
  readonly start?: number;
  readonly end?: number;
  /** The time of its tasks, summed over threads. On the GPU, that includes their waits for the device. */
  readonly busy: number;
  /** How long the run stood still for JavaScript to bring its input. */
  readonly inputWait: number;
}

export interface NodeSizes {
  /** What it read: of a join, the rows of both sides. */
  readonly rowsIn: number;
  readonly rowsOut: number;
  readonly bytesIn: number;
  readonly bytesOut: number;
}

export interface NodeMemory {
  /** The most native memory that it held at once, with the batches that it had made and were not yet used up. */
  readonly peakBytes: number;
}

export interface NodeSpills {
  /** What it wrote to disk for lack of memory, with the batches that it had made and that had to wait there. */
  readonly spilledBytes: number;
}

export interface NodeFacts {
  /** Its number in `fuseq explain`, and its index in the manifest's `stages`. */
  readonly id: number;
  /** Such as `scan orders > filter > group by region`. */
  readonly label: string;
  /** The nodes that it reads. Of a join, left and right. */
  readonly inputs: readonly number[];
  /** They are fused into one loop, so they share the node's figures and have none of their own. */
  readonly operators: readonly OperatorSpec[];
  /** To compare with `rowsOut`. */
  readonly estimate?: RowEstimate | undefined;
  readonly device: "cpu" | "gpu";
  /** Why it ran on the CPU, if the GPU was asked for. */
  readonly deviceReason?: string | undefined;
  /** Set if it ran on the GPU. */
  readonly gpu?: { readonly launches: number; readonly bytesUp: number; readonly bytesDown: number } | undefined;
  readonly strategies: readonly Strategy[];
}

/** One pipeline. */
export interface ProfileNode extends NodeFacts, NodeTimes, NodeSizes, NodeMemory, NodeSpills {}

export interface Span {
  /** Such as `"JavaScript"`, `"thread 0"` or `"stream 1"`. The spans of one track do not overlap. */
  readonly track: string;
  /**
   * On a thread: taking rows through a `pipeline`, a `phase` such as building a join's table or merging groups, or
   * encoding for `write`. In JavaScript: `prepare` before the first task, bringing `input`, and handing over `output`.
   * The rest are a GPU's.
   */
  readonly activity:
    | "pipeline"
    | "phase"
    | "write"
    | "prepare"
    | "input"
    | "output"
    | "upload"
    | "kernel"
    | "download"
    | "copy"
    | "fill";
  /** Absent for `prepare`, `output` and `write`. */
  readonly node?: number | undefined;
  /** The name of a GPU's kernel. */
  readonly kernel?: string | undefined;
  readonly start: number;
  readonly duration: number;
  /**
   * How many tasks it stands for, and their own time. A long run's neighbouring spans are merged to bound its memory, and
   * each then bears the activity and the node of its longer part.
   */
  readonly count: number;
  readonly busy: number;
}

export interface RunTimes {
  readonly duration: number;
  /** The sums over all nodes. */
  readonly busy: number;
  readonly inputWait: number;
  /** How long the run stood still while its result was converted or consumed. */
  readonly outputWait: number;
  /** The time of the tasks that encode and write a file, summed over threads. */
  readonly writeBusy: number;
}

/** How rows got from the tasks of one stage to those of the next. */
export interface Exchange {
  readonly node: number;
  readonly kind: ExchangeKind;
  readonly keys: readonly string[];
  /** With `single` there was only one partition, and with `gather` all rows went to one task. See docs/cluster.md. */
  readonly choice:
    | "single"
    | "chunkwise"
    | "tree"
    | "shuffle"
    | "broadcast"
    | "ranges"
    | "gather"
    | "prefix"
    | "count"
    | "store"
    | "caller";
  readonly reason: string;
  /** The side of a join that was broadcast. */
  readonly side?: "left" | "right" | undefined;
  /** How many it gave. */
  readonly partitions: number;
  /** The rows or partial states that tasks left for other tasks. Each counts once, however many read it. */
  readonly rows: number;
  readonly bytes: number;
}

export interface ClusterFigures {
  /** Of all workers. */
  readonly threads: number;
  readonly tasks: number;
  /** How often the query started over, as a task that was repeated gave other bytes. */
  readonly restarts: number;
  /** The sums over all exchanges. */
  readonly rowsShuffled: number;
  readonly bytesShuffled: number;
  /** From the caller to the cluster, and back. */
  readonly bytesSent: number;
  readonly bytesFetched: number;
  /** Those that the query reached, by node. */
  readonly exchanges: readonly Exchange[];
}

export interface RunFacts {
  readonly query: string;
  readonly position: SourcePosition;
  /** In milliseconds since 1970. */
  readonly startedAt: number;
  /** A small memory limit makes them fewer than were asked for. */
  readonly threads: number;
  /** Set if a GPU was used: its name, and the most of its memory that the run held. */
  readonly gpu?: { readonly name: string; readonly peakBytes: number } | undefined;
  /** Set if it ran on a cluster. */
  readonly cluster?: ClusterFigures | undefined;
}

export interface Profile extends RunFacts, RunTimes, NodeMemory {
  /** Of the result. */
  readonly rows: number;
  /** A node comes after those that it reads, and the last gives the result. */
  readonly nodes: readonly ProfileNode[];
  /** By track, then by time. */
  readonly spans: readonly Span[];
}

export interface Profiled<Result> {
  readonly result: Result;
  readonly profile: Profile;
}
