import type { FilePart } from "../contract/buffers.js";
import type { QuerySpec } from "../contract/manifest.js";
import type { Placement } from "../contract/placement.js";
import type { DeviceSpan } from "./device-report.js";
import type { Limits } from "./limits.js";
import type { Tuning } from "./options.js";
import type { MadeBlobs, OutletReport, OutletSpec } from "./outlets.js";
import type { Share } from "./subtree.js";

declare const opaque: unique symbol;
export type NativePlan = { readonly [opaque]: "plan" };
export type NativeRun = { readonly [opaque]: "run" };

/** A result batch: see `exportBatch` in the native runtime. */
export type NativeBatch = readonly [ArrayBuffer, ...ArrayBuffer[]];

/** A number that does not apply is -1. */
export interface NativeFailure {
  readonly kind: "input" | "lambda" | "memoryLimit" | "outOfMemory" | "cancelled" | "internal" | "device" | "spill";
  readonly cause: string;
  readonly stage: number;
  /** Counts all the batches that the stage was given. */
  readonly batch: number;
  readonly column: number;
  readonly row: number;
  readonly line: number;
  readonly site: number;
  readonly message: readonly (string | number)[];
}

/** The fraction is -1 if it is unknown. */
export type NativeProgress = readonly [rowsRead: number, rowsGiven: number, bytesWritten: number, fraction: number];

export interface TableFacts {
  readonly rows: number;
  /** Its batches are kept until the run is closed, so later stages may point into them. */
  readonly lasts: boolean;
}

export interface NativeGpuOptions {
  readonly library: string;
  readonly device: number;
  readonly memoryLimit: number | undefined;
  readonly timed: boolean;
  readonly tuning: Tuning;
  readonly ptxSymbol: string;
  readonly stages: readonly Placement[];
}

export interface NativeGpuFigures {
  /** By stage, up to the last that did anything. */
  readonly stages: readonly { readonly launches: number; readonly bytesUp: number; readonly bytesDown: number }[];
  readonly peakBytes: number;
  readonly spans: readonly DeviceSpan[];
}

/** Which figures a run records. */
export interface NativeRecording {
  readonly time: boolean;
  readonly memory: boolean;
  readonly size: boolean;
  readonly spans: boolean;
  /** The nanoseconds since the call began. */
  readonly elapsed: number;
}

export interface NativeRunOptions {
  readonly parameters: Uint8Array;
  readonly threads: number;
  readonly morselRows: number;
  readonly resources: Limits;
  readonly streaming: boolean;
  /** These three have an entry for each stage. */
  readonly limits: readonly (number | undefined)[];
  readonly tables: readonly (TableFacts | undefined)[];
  readonly shares: readonly Share[] | undefined;
  readonly outlet: OutletSpec | undefined;
  readonly gpu: NativeGpuOptions | undefined;
  readonly recording: NativeRecording | undefined;
}

/** The native half of an artifact. */
export interface Addon {
  /** How many of `INSTRUCTION_SETS`, from the first on, this CPU runs. */
  supportedLevels(): number;
  /** The bytes that running queries and live results hold. */
  memoryInUse(): number;
  /** At most `mostBytes` of what the start of a file decompresses to, or else what is wrong with it. */
  inflateStart(codec: "gzip" | "zstd", bytes: Uint8Array, mostBytes: number, isWhole: boolean): Uint8Array | string;
  prepare(query: QuerySpec, symbolPrefix: string): NativePlan;
  open(plan: NativePlan, options: NativeRunOptions): NativeRun;
  /** The batches must stay alive until the stage asks for more or the run is closed. */
  push(
    run: NativeRun,
    stage: number,
    numbers: Float64Array,
    buffers: readonly ArrayBufferView[],
    parts: readonly FilePart[] | undefined,
    isLast: boolean,
  ): void;
  /** Works up to the next pause: on this thread if that takes at most `inlineRows` rows, else on the pool. */
  advance(run: NativeRun, inlineRows: number): number | Promise<number>;
  /** A batch of the result, or else of a stage that feeds a `mapBatches` step. */
  take(run: NativeRun, stage?: number): NativeBatch | undefined;
  /** Whether a stage has ended, or nothing wants its rows any more. */
  isFinished(run: NativeRun, stage: number): boolean;
  failure(run: NativeRun): NativeFailure;
  /** Whether a stage may want any row within these bounds. Like `cancel`, it is allowed while `advance` is pending. */
  mayMatch(run: NativeRun, stage: number, bounds: Uint8Array): boolean;
  /** It may be called at any time, and gives nothing once the run is closed. */
  progress(run: NativeRun): NativeProgress | undefined;
  /** Of a run that has an outlet. */
  report(run: NativeRun): OutletReport;
  /** Of a run whose outlet makes blobs, once it is done. */
  takeBlobs(run: NativeRun): MadeBlobs;
  /** 16 hexadecimal digits, which are the same on every machine. */
  checksum(pieces: readonly Uint8Array[]): string;
  /** Whether it is open, and not on the pool. */
  isPaused(run: NativeRun): boolean;
  /** As JSON, of a paused run that was opened with a recording. */
  figures(run: NativeRun): string;
  /** The name of a GPU, or why it cannot be used. The driver starts on another thread. */
  findGpu(library: string, device: number): Promise<{ readonly name?: string; readonly problem?: string }>;
  /** Of a paused run that was opened for the GPU. Spans are left out unless it is over, as they may need a wait. */
  gpuFigures(run: NativeRun, isOver: boolean): NativeGpuFigures;
  /** Locks a file until it is closed, without waiting. It gives 0, or the system's number for the error. */
  tryLock(descriptor: number): number;
  /** Swaps what two paths name in one step, and gives the same. */
  exchange(first: string, second: string): number;
  cancel(run: NativeRun): void;
  close(run: NativeRun): void;
}
