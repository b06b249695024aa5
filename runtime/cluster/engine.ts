/** Bytes that the engine holds, or will once a task has made them. */
export interface BlobHandle {
  readonly id: number;
}

export interface Submitted<Report> {
  /** They can be given to other tasks at once. */
  readonly outputs: readonly BlobHandle[];
  /**
   * Rejects with the task's own error, with that of a task that it depends on, or with the engine's. It need not be
   * awaited. It is the report of one run of the task, which the engine repeats if its outputs are lost.
   */
  readonly report: Promise<Report>;
}

/**
 * What runs the tasks of one query on many machines: it places them, moves their blobs and repeats what is lost. Once
 * it is closed or has failed, every promise of it rejects: with the signal's reason, or with FUSEQ_CLUSTER.
 */
export interface Engine<Task = unknown, Report = unknown> {
  /** How many tasks the workers could run at once when the engine was opened. It is at least 1. */
  readonly threads: number;
  /** The blob outlives any worker. */
  put(bytes: Uint8Array): BlobHandle;
  /** `task` is plain JSON, and names its inputs by their places in `inputs`. It must give exactly `outputs` blobs. */
  submit(task: Task, inputs: readonly BlobHandle[], outputs: number): Submitted<Report>;
  /** Waits until the blob is made. */
  fetch(blob: BlobHandle): Promise<Uint8Array>;
  /**
   * Tasks that were given these blobs still get them. A task is cancelled once all of its outputs are released, unless
   * one has been given to a task or fetched. Its report then rejects with FUSEQ_CANCELLED.
   */
  release(blobs: readonly BlobHandle[]): void;
  /** Cancels every task and releases every blob. It never rejects, and may be called again. */
  close(): Promise<void>;
}
