// The Python process that holds a connection to a scheduler. Queries with the same settings share one.
import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import type { Socket } from "node:net";
import { join, resolve } from "node:path";
import { FuseqError } from "../errors.js";
import type { ClusterOptions } from "../execution/cluster-option.js";
import { encodeFrame, readFrames, type Frame } from "../tasks/frames.js";

const DEFAULT_TIMEOUT_MILLISECONDS = 30_000;
/** Importing Dask takes a second or two, and far longer on a busy machine. */
const START_MILLISECONDS = 60_000;
const IDLE_MILLISECONDS = 10_000;
const KEPT_CHARACTERS = 2000;

export const DASK_REMEDY = "sudo apt-get install python3-distributed, or: pip install distributed";

interface Message {
  readonly dask?: string;
  readonly fatal?: string;
  readonly request?: number;
}

/** What gets the answers to its requests, and the error that ends the process. */
export interface Listener {
  receive(frame: Frame<Message>): void;
  fail(error: unknown): void;
}

export function clusterError(message: string, cause?: unknown): FuseqError {
  return new FuseqError("FUSEQ_CLUSTER", message, cause === undefined ? undefined : { cause });
}

interface Started {
  readonly python: string;
  readonly version: string;
  readonly child: ChildProcessWithoutNullStreams;
  readonly frames: AsyncGenerator<Frame<Message>, void>;
  /** Says how it ended. */
  readonly ended: Promise<string>;
}

type OnSpawn = (child: ChildProcessWithoutNullStreams) => void;

async function startWith(python: string, runtime: string, onSpawn?: OnSpawn): Promise<Started | string> {
  // Dask imports NumPy, whose idle threads would spin.
  const env = { OPENBLAS_NUM_THREADS: "1", ...process.env };
  // In a session of its own, it gets no Ctrl-C that this process may want to handle. It ends with its input.
  const child = spawn(python, [join(runtime, "cluster", "dask_adapter.py")], { detached: true, env });
  let said = "";
  const ended = new Promise<string>((settle) => {
    child.on("error", (error: NodeJS.ErrnoException) => settle(error.code === "ENOENT" ? "not found" : error.message));
    child.on("close", (status, signal) => settle(said.trim() || `it ended with ${signal ?? `status ${status}`}`));
  });
  if (child.pid === undefined) return ended;
  onSpawn?.(child);
  child.stderr.setEncoding("utf8").on("data", (text: string) => (said = (said + text).slice(-KEPT_CHARACTERS)));
  child.stdin.on("error", () => {});
  const timer = setTimeout(() => child.kill("SIGKILL"), START_MILLISECONDS).unref();
  const frames = readFrames<Message>(child.stdout);
  const first = await frames.next().catch(() => undefined);
  const version = first?.value?.header.dask;
  if (version === undefined && !first?.done) {
    child.kill("SIGKILL");
    child.stdout.destroy();
  }
  const result = version === undefined ? await ended : { python, version, child, frames, ended };
  clearTimeout(timer);
  return result;
}

/** Starts the adapter with the first Python that has Dask. Another on PATH often hides the system's. */
export async function startAdapter(runtime: string, given?: string, onSpawn?: OnSpawn): Promise<Started> {
  const named = given ?? process.env["FUSEQ_PYTHON"];
  const reasons: string[] = [];
  for (const python of named ? [named] : ["python3", "/usr/bin/python3"]) {
    const started = await startWith(python, runtime, onSpawn);
    if (typeof started !== "string") return started;
    reasons.push(`${python}: ${started}`);
  }
  throw clusterError(
    `A cluster needs a Python that has Dask (${reasons.join("; ")}). Name one as cluster.python or FUSEQ_PYTHON, or run ${DASK_REMEDY}`,
  );
}

const running = new Map<string, DaskProcess>();

export class DaskProcess {
  /** The artifacts whose files it has been sent. */
  readonly artifacts = new Set<string>();
  private readonly listeners = new Set<Listener>();
  private readonly waiting = new Map<number, Listener>();
  private child: ChildProcessWithoutNullStreams | undefined;
  /** What was sent before the process had started. */
  private backlog: Uint8Array[] | undefined = [];
  private idleTimer: NodeJS.Timeout | undefined;
  private lastId = 0;

  private constructor(private readonly key: string) {}

  static for({ address, tls = {}, python, timeout }: ClusterOptions, runtime: string): DaskProcess {
    const files = Object.entries(tls).flatMap(([name, path]) => (path ? [[name, resolve(path as string)]] : []));
    const settings = { address, tls: Object.fromEntries(files), timeout: timeout ?? DEFAULT_TIMEOUT_MILLISECONDS };
    const environment = Object.entries(process.env).filter(([name]) => /^(DASK_|FUSEQ_PYTHON$)/.test(name));
    const key = JSON.stringify([settings, python, environment]);
    if (!running.has(key)) {
      const adapter = new DaskProcess(key);
      running.set(key, adapter);
      adapter.send(settings);
      adapter.listen(runtime, python).catch((error) => adapter.end(error));
    }
    return running.get(key)!;
  }

  nextId(): number {
    return ++this.lastId;
  }

  join(listener: Listener): void {
    clearTimeout(this.idleTimer);
    this.listeners.add(listener);
  }

  leave(listener: Listener): void {
    for (const [request, each] of this.waiting) if (each === listener) this.waiting.delete(request);
    this.holdEventLoop();
    if (this.listeners.delete(listener) && this.listeners.size === 0 && running.get(this.key) === this)
      this.idleTimer = setTimeout(() => this.end(), IDLE_MILLISECONDS).unref();
  }

  send(header: object, blobs?: readonly Uint8Array[]): void {
    const pieces = encodeFrame(header, blobs);
    if (this.backlog) this.backlog.push(...pieces);
    else for (const piece of pieces) this.child!.stdin.write(piece);
  }

  ask(listener: Listener, request: number, header: object, blobs?: readonly Uint8Array[]): void {
    this.send({ ...header, request }, blobs);
    this.waiting.set(request, listener);
    this.holdEventLoop();
  }

  /** Node stays alive only while an answer is due. */
  private holdEventLoop(): void {
    const { child } = this;
    if (!child) return;
    for (const handle of [child, ...(child.stdio as unknown as Socket[])])
      if (this.waiting.size > 0) handle.ref();
      else handle.unref();
  }

  private async listen(runtime: string, python: string | undefined): Promise<void> {
    const { child, frames, ended } = await startAdapter(runtime, python, (spawned) => {
      this.child = spawned;
      this.holdEventLoop();
    });
    if (running.get(this.key) !== this) return this.end();
    for (const piece of this.backlog!) child.stdin.write(piece);
    this.backlog = undefined;
    try {
      for await (const frame of frames) {
        const { fatal, request } = frame.header;
        if (fatal !== undefined) return this.end(clusterError(fatal));
        const listener = this.waiting.get(request!);
        this.waiting.delete(request!);
        this.holdEventLoop();
        listener?.receive(frame);
      }
    } catch {
      // It died inside a frame.
      child.kill("SIGKILL");
    }
    throw clusterError(`The Python process that talks to the cluster failed: ${await ended}`);
  }

  private end(error?: unknown): void {
    if (running.get(this.key) === this) running.delete(this.key);
    clearTimeout(this.idleTimer);
    this.child?.stdin.destroy();
    for (const listener of [...this.listeners]) listener.fail(error);
  }
}
