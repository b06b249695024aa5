// An engine in this process. It runs tasks through the artifact's own runner, and can lose and recompute their results.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

/** Each forces other choices on a few dozen rows. */
export const STRATEGIES = {
  "trees and broadcasts": {
    partitionBytes: 2048,
    treeBytes: 2 ** 30,
    broadcastBytes: 2 ** 30,
    fanIn: 2,
    mostPartitions: 3,
  },
  shuffles: { partitionBytes: 2048, treeBytes: 0, broadcastBytes: 0, mostPartitions: 3 },
  "a mix": { partitionBytes: 4096, treeBytes: 1200, broadcastBytes: 1500, fanIn: 3, mostPartitions: 2 },
};

class LocalEngine {
  /** The blobs that the coordinator holds, by id. */
  held = new Map();
  isClosed = false;
  #next = 0;
  #stop = new AbortController();

  constructor(cluster) {
    this.cluster = cluster;
    this.threads = cluster.threads;
  }

  put(bytes) {
    return this.#hold({ read: async () => bytes });
  }

  submit(given, inputs, count) {
    const { cluster } = this;
    const task = JSON.parse(JSON.stringify(given));
    const sources = inputs.map((handle) => this.#find(handle));
    const stop = new AbortController();
    const signal = AbortSignal.any([stop.signal, this.#stop.signal]);
    const compute = async (change = (each) => each) => {
      const blobs = await Promise.all(sources.map((source) => source.read()));
      await cluster.before?.(task, signal);
      return cluster.stages.runTask(change(task), blobs, { signal });
    };
    cluster.tasks.push(task);
    const first = compute();
    const isLost = cluster.loses?.(task);
    const read = async (index) => {
      await first;
      if (isLost) cluster.recomputed++;
      return (await (isLost ? compute(cluster.changes) : first)).blobs[index];
    };
    // A task that is lost may be needed again after its outputs were released.
    let [wanted, isDone] = [count, false];
    const release = () => --wanted === 0 && !isDone && stop.abort(new Error("It was cancelled."));
    const outputs = Array.from({ length: count }, (_, index) => this.#hold({ read: () => read(index), release }));
    const report = first.then(({ report }) => ((isDone = true), JSON.parse(JSON.stringify(report))));
    report.catch(() => {});
    return { outputs, report };
  }

  async fetch(handle) {
    this.#stop.signal.throwIfAborted();
    return this.#find(handle).read();
  }

  release(handles) {
    for (const { id } of handles) {
      this.held.get(id)?.release?.();
      this.held.delete(id);
    }
  }

  async close() {
    if (!this.isClosed) this.cluster.leftOver += this.held.size;
    this.isClosed = true;
    this.#stop.abort(new Error("The engine is closed."));
  }

  #hold(blob) {
    this.held.set(this.#next, blob);
    this.cluster.mostHeld = Math.max(this.cluster.mostHeld, this.held.size);
    return { id: this.#next++ };
  }

  #find({ id }) {
    if (!this.held.has(id)) throw new Error(`Blob ${id} was used after its release.`);
    return this.held.get(id);
  }
}

/**
 * `option` is for the option `cluster`, and the rest tells what happened. Of the settings, `before(task, signal)` is
 * awaited before each run of a task. The result of one that `loses(task)` is computed again whenever it is read, from
 * `changes(task)`.
 */
export async function localCluster(out, settings = {}) {
  const stages = await import(pathToFileURL(join(out, "stages.js")).href);
  const cluster = { threads: 2, stages, tasks: [], engines: [], recomputed: 0, leftOver: 0, mostHeld: 0, ...settings };
  const open = async () => cluster.engines[cluster.engines.push(new LocalEngine(cluster)) - 1];
  return Object.assign(cluster, { option: { address: "tcp://127.0.0.1:1", [Symbol.for("fuseq.engine")]: open } });
}
