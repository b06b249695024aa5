// Importing this puts the double in the place of libcuda, for this process and its children, unless FUSEQ_GPU=real.
import { copyFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { scratchFolder } from "../support/compile.js";
import { buildDouble } from "./build-double.js";

/** Tests that control or question the double are skipped on a real GPU. */
export const isRealGpu = process.env.FUSEQ_GPU === "real";

export const doublePath = await buildDouble();
if (!isRealGpu) process.env.FUSEQ_CUDA_DRIVER = doublePath;

/** A copy has devices of its own, on which the artifacts of other files in this process keep nothing. */
export function copyOfDouble() {
  const path = join(scratchFolder(), "libcuda.so");
  copyFileSync(doublePath, path);
  return path;
}

const addon = createRequire(import.meta.url)(doublePath);

export const addressOf = (array: ArrayBufferView): bigint => addon.addressOf(array);

/** Calls a C function. A typed array stands for its address, and a string for that of its bytes. */
export function callLibrary(library: string, name: string, ...args) {
  const asWord = (value) =>
    typeof value === "string" ? Buffer.from(`${value}\0`) : ArrayBuffer.isView(value) ? value : BigInt(value);
  return addon.call(library, name, ...args.map(asWord));
}

export const CUDA_ERRORS = {
  invalidValue: 1,
  outOfMemory: 2,
  noDevice: 100,
  invalidPtx: 218,
  notReady: 600,
  illegalAddress: 700,
  launchOutOfResources: 701,
  launchFailed: 719,
  unknown: 999,
};

interface Settings {
  /** Of every interleaving and all garbage. FUSEQ_SEED, or 1. */
  seed?: number;
  /** 1 by default. With 0, cuInit fails. */
  devices?: number;
  /** The bytes of each device: 2 GiB. */
  memory?: number;
  multiprocessors?: number;
  /** 75 by default. */
  capability?: number;
  /** The instructions of warps after which a kernel in which no block ends is stopped. */
  watchdog?: number;
  /** Whether `log()` is kept. */
  log?: boolean;
  /** Whether problems are kept from stderr, as they are expected. */
  quiet?: boolean;
}

interface LogEntry {
  stream: number;
  device: number;
  kind: "upload" | "download" | "copy" | "fill" | "kernel" | "record" | "wait";
  kernel: string;
  bytes: number;
  /** These three are on one clock, which counts steps. */
  queued: number;
  started: number;
  ended: number;
}

const report = (library: string) => JSON.parse(callLibrary(library, "doubleReport"));

/** The controls of the double, or of a copy of it. */
export const doubleAt = (library: string) => ({
  /** Forgets settings, injected failures, counts, problems and the log. What is allocated stays. */
  reset(settings: Settings = {}) {
    callLibrary(library, "doubleReset");
    this.set(settings);
  },

  set(settings: Settings) {
    for (const [name, value] of Object.entries(settings)) {
      if (callLibrary(library, "doubleSet", name, value) !== 0)
        throw new Error(`the double cannot set ${name} to ${value}`);
    }
  },

  /**
   * Makes the n-th call from now fail, once, counting from 1. `call` is an exact symbol such as "cuMemAlloc_v2", or "*"
   * for any. "kernelStart" fails a kernel when it runs, which breaks the context as a real fault does.
   */
  fail(call: string, nth = 1, result = /Alloc/.test(call) ? CUDA_ERRORS.outOfMemory : CUDA_ERRORS.launchFailed) {
    callLibrary(library, "doubleFail", call, nth, result);
  },

  /** What exists now. `pending` counts queued operations. */
  live() {
    const { live } = report(library);
    const { context, bytes, allocation = 0, stream = 0, event = 0, module = 0, operation = 0 } = live;
    const memory = { allocations: allocation, bytes, pinned: live["pinned allocation"] ?? 0 };
    return { contexts: context, ...memory, streams: stream, events: event, modules: module, pending: operation };
  },

  /**
   * Since the reset: calls by symbol, finished operations by kind, `uploadBytes`, `downloadBytes`, `peakBytes`,
   * `instructions` of threads, their `globalAtomics`, and `injected` failures. What never happened is absent.
   */
  counts: (): Record<string, number> => report(library).counts,

  /** Misuses of the API and faults of kernels. */
  problems: (): string[] => report(library).problems,

  /** Finished operations, in the order in which they ended. */
  log: (): LogEntry[] => report(library).log,
});

export const double = doubleAt(doublePath);
