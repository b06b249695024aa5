// The engine that runs tasks on Dask, through dask_adapter.py.
import type { Task, TaskFailure, TaskReport } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Machine } from "../execution/machine.js";
import type { RunOptions, Signal } from "../execution/options.js";
import { errorFromJson } from "../tasks/failures.js";
import type { Frame } from "../tasks/frames.js";
import { clusterError, DaskProcess, type Listener } from "./dask-process.js";
import type { BlobHandle, Engine, Submitted } from "./engine.js";
import { shipmentOf, type Shipment } from "./shipment.js";

interface Answer {
  readonly request?: number;
  readonly threads?: number;
  readonly report?: TaskReport;
  readonly error?: TaskFailure;
  /** The address of the one on which a task failed. */
  readonly worker?: string;
}

interface Promised {
  resolve(frame: Frame<Answer>): void;
  reject(error: unknown): void;
}

/** A task of which no output has been asked for. */
interface Unclaimed {
  readonly request: number;
  /** The outputs that are not released. */
  held: number;
}

/** The client has seen the file, so what a worker lacks is the same view of it. */
const UNSEEN = /no such file|does not exist|permission denied/i;

function errorOf(failure: TaskFailure, worker: string | undefined): Error {
  const error = errorFromJson(failure);
  if (failure.code === "FUSEQ_INPUT" && UNSEEN.test(failure.message))
    error.message += ` The worker at ${worker} must be able to read it at the same path.`;
  return error;
}

class DaskEngine implements Engine<Task, TaskReport>, Listener {
  threads = 0;
  private readonly job: number;
  /** The blobs that are not released, and the task of each that nothing has asked for. */
  private readonly held = new Map<number, Unclaimed | undefined>();
  private readonly promised = new Map<number, Promised>();
  private ending: { readonly error: unknown } | undefined;

  constructor(
    private readonly adapter: DaskProcess,
    private readonly signal: Signal | undefined,
  ) {
    this.job = adapter.nextId();
    adapter.join(this);
    signal?.addEventListener("abort", this.abort);
  }

  async open({ name, files }: Shipment, node: string = "node"): Promise<void> {
    const sent = this.adapter.artifacts.has(name) ? new Map() : files;
    this.adapter.artifacts.add(name);
    const { header } = await this.ask({ type: "open", artifact: name, names: [...sent.keys()], node }, [
      ...sent.values(),
    ]);
    this.threads = header.threads!;
  }

  put(bytes: Uint8Array): BlobHandle {
    const blob = this.newBlob();
    this.send({ type: "put", blob: blob.id }, [bytes]);
    return blob;
  }

  submit(task: Task, inputs: readonly BlobHandle[], count: number): Submitted<TaskReport> {
    const given = inputs.map((blob) => this.claim(blob));
    const outputs = Array.from({ length: count }, () => this.newBlob());
    const unclaimed = { request: this.adapter.nextId(), held: count };
    for (const { id } of outputs) this.held.set(id, unclaimed);
    const answer = this.ask(
      { type: "submit", task, inputs: given, outputs: outputs.map(({ id }) => id) },
      [],
      unclaimed.request,
    );
    const report = answer.then(({ header }) => header.report!);
    report.catch(() => {});
    return { outputs, report };
  }

  async fetch(blob: BlobHandle): Promise<Uint8Array> {
    return (await this.ask({ type: "fetch", blob: this.claim(blob) })).blobs[0]!;
  }

  release(blobs: readonly BlobHandle[]): void {
    const [released, cancelled]: [number[], number[]] = [[], []];
    for (const { id } of blobs) {
      const task = this.held.get(id);
      if (this.held.delete(id)) released.push(id);
      if (task && --task.held === 0 && this.promised.has(task.request)) cancelled.push(task.request);
    }
    this.send({ type: "release", blobs: released, reports: cancelled });
    for (const request of cancelled)
      this.promised.get(request)!.reject(new FuseqError("FUSEQ_CANCELLED", "The task was cancelled."));
  }

  async close(): Promise<void> {
    this.fail(clusterError("The query has ended."));
  }

  receive(frame: Frame<Answer>): void {
    const { request, error, worker } = frame.header;
    const promised = this.promised.get(request!)!;
    this.promised.delete(request!);
    if (error) promised.reject(errorOf(error, worker));
    else promised.resolve(frame);
  }

  fail(error: unknown): void {
    if (this.ending) return;
    this.send({ type: "close" });
    this.ending = { error };
    this.signal?.removeEventListener("abort", this.abort);
    this.adapter.leave(this);
    for (const { reject } of this.promised.values()) reject(error);
    this.promised.clear();
  }

  private readonly abort = (): void => this.fail(this.signal!.reason);

  private newBlob(): BlobHandle {
    const id = this.adapter.nextId();
    this.held.set(id, undefined);
    return { id };
  }

  private claim({ id }: BlobHandle): number {
    if (!this.held.has(id)) throw new FuseqError("FUSEQ_INTERNAL", "A blob was used after it had been released.");
    this.held.set(id, undefined);
    return id;
  }

  private send(header: object, blobs?: readonly Uint8Array[]): void {
    if (!this.ending) this.adapter.send({ ...header, job: this.job }, blobs);
  }

  private ask(
    header: object,
    blobs?: readonly Uint8Array[],
    request: number = this.adapter.nextId(),
  ): Promise<Frame<Answer>> {
    if (this.ending) return Promise.reject(this.ending.error);
    return new Promise((resolve, reject) => {
      this.adapter.ask(this, request, { ...header, job: this.job }, blobs);
      this.promised.set(request, { resolve, reject });
    });
  }
}

/** Connects to the cluster that the options name, ships the artifact unless it is there, and waits for a worker. */
export async function openEngine(
  machine: Machine,
  { cluster, signal }: Pick<RunOptions, "cluster" | "signal">,
): Promise<Engine<Task, TaskReport>> {
  const options = typeof cluster === "string" ? { address: cluster } : cluster!;
  const shipment = await shipmentOf(machine);
  if (signal?.aborted) throw signal.reason;
  const engine = new DaskEngine(DaskProcess.for(options, shipment.runtime), signal);
  await engine.open(shipment, options.node);
  return engine;
}
