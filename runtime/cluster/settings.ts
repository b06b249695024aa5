import type { Tuning } from "../execution/options.js";

const MIB = 2 ** 20;
/** How much smaller than `partitionBytes` a partition may be. Below that, a task costs more than it saves. */
export const SMALLEST_SHARE = 16;

/** The thresholds by which exchanges are chosen. */
export class Settings {
  readonly partitionBytes: number;
  readonly leastBytes: number;
  readonly broadcastBytes: number;
  readonly treeBytes: number;
  readonly fanIn: number;
  private readonly mostPartitions: number;

  constructor(
    tuning: Tuning = {},
    readonly threads: number,
  ) {
    this.partitionBytes = tuning.partitionBytes ?? 64 * MIB;
    this.leastBytes = Math.ceil(this.partitionBytes / SMALLEST_SHARE);
    this.broadcastBytes = tuning.broadcastBytes ?? 32 * MIB;
    this.treeBytes = tuning.treeBytes ?? 8 * MIB;
    this.fanIn = tuning.fanIn ?? 16;
    this.mostPartitions = tuning.mostPartitions ?? 1024;
  }

  /** Whole rounds of all threads, if there is enough for each. */
  tasksFor(bytes: number): number {
    const rounds = Math.ceil(bytes / this.partitionBytes / this.threads);
    return Math.max(1, Math.min(rounds * this.threads, Math.floor(bytes / this.leastBytes)) || 1);
  }

  partitionsFor(bytes: number): number {
    return Math.min(this.tasksFor(bytes), this.mostPartitions);
  }
}
