import type { BlobReport } from "../contract/task.js";
import { Execution } from "../execution/execution.js";
import type { Machine } from "../execution/machine.js";
import type { GivenOptions } from "../execution/options.js";
import type { BlobsSpec, MadeBlobs } from "../execution/outlets.js";
import type { Subtree } from "../execution/subtree.js";
import type { Observer } from "../profiling/observer.js";
import { seal } from "./blobs.js";

export interface Made extends Omit<MadeBlobs, "blobs"> {
  readonly blobs: Uint8Array[];
  readonly reports: BlobReport[];
}

/** Runs a subtree to its end, on one thread. */
export async function makeBlobs(
  machine: Machine,
  subtree: Subtree,
  outlet: BlobsSpec,
  options: GivenOptions,
  observer?: Observer,
): Promise<Made> {
  const execution = new Execution(
    machine,
    subtree,
    {},
    { ...options, threads: 1 },
    { streaming: true, outlet, observer },
  );
  try {
    await execution.next();
    // An abort closes the run.
    if (options.signal?.aborted) throw options.signal.reason;
    const made = execution.takeBlobs();
    const blobs = made.blobs.map(({ bytes }) => new Uint8Array(bytes));
    const reports = blobs.map((blob, index) => ({
      rows: made.blobs[index]!.rows,
      bytes: blob.length,
      checksum: seal(machine.addon, blob, outlet.label),
    }));
    return { ...made, blobs, reports };
  } finally {
    await execution.close();
  }
}
