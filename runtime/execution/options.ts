import { availableParallelism } from "node:os";
import { PLATFORMS, type InstructionSet } from "../contract/manifest.js";
import { MAX_TASK_BLOBS } from "../contract/task.js";
import type { TraceOptions } from "../profiling/trace-types.js";
import { checkCount, checkNames, reject } from "./checks.js";
import { checkCluster, type ClusterOptions } from "./cluster-option.js";
import type { DeviceReport } from "./device-report.js";

export { checkCount, checkNames, reject };

/** An `AbortSignal`, described so that neither Node's nor the DOM's declarations are needed. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason: unknown;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

/** These change speed, never results. */
export interface Tuning {
  /** The default is the widest that the CPU has. */
  readonly instructionSet?: InstructionSet | undefined;
  /** The most rows in one task. Setting it also keeps small inputs off the calling thread. */
  readonly morselRows?: number | undefined;
  /** The most rows that go to the GPU at once. */
  readonly chunkRows?: number | undefined;
  /** How many chunks a pipeline has under way on the GPU, each on a stream of its own. */
  readonly streams?: number | undefined;
  /** The size at which the GPU's tables and buffers start. They grow as needed. */
  readonly firstCapacity?: number | undefined;
  /** The fewest rows of input for which the device `"auto"` uses the GPU. */
  readonly leastGpuRows?: number | undefined;
  /** On a cluster: the bytes that a task should read at most. It may be given a sixteenth, to keep all workers busy. */
  readonly partitionBytes?: number | undefined;
  /** The most partitions that an exchange makes. */
  readonly mostPartitions?: number | undefined;
  /** The most bytes of a join's side that is sent to every task. */
  readonly broadcastBytes?: number | undefined;
  /** The most bytes of groups or of top rows that are merged in a tree. */
  readonly treeBytes?: number | undefined;
  /** How many partial results a task of a tree merges. */
  readonly fanIn?: number | undefined;
}

export interface GpuOptions {
  /** The driver's number for the GPU. The default is 0. */
  readonly device?: number | undefined;
  /** The most device memory that the query takes, in bytes. The default is nine tenths of what is free. */
  readonly memoryLimit?: number | undefined;
  /** Called as the query ends, with where each pipeline ran and what it moved. */
  readonly onReport?: ((report: DeviceReport) => void) | undefined;
  /** Whether the report has the time of each copy and kernel. */
  readonly timed?: boolean | undefined;
}

export interface Progress {
  /** From all inputs. */
  readonly rowsRead: number;
  /** Of the result. */
  readonly rowsGiven: number;
  /** It is 0 for any call but `write`. */
  readonly bytesWritten: number;
  /** How much of the input has been read, if its size is known. It never falls, and is 1 only in the last call. */
  readonly fraction: number | undefined;
}

export interface RunOptions {
  /** The most threads that work on the query at once. The default is the number of cores. */
  readonly threads?: number | undefined;
  /** Ends the query, which then fails with the signal's reason. */
  readonly signal?: Signal | undefined;
  /**
   * The most native memory that the query holds, in bytes. Past it, operators spill to disk. The default follows the
   * container's limit, and is shared by the queries of the process. `Infinity` is no limit.
   */
  readonly memoryLimit?: number | undefined;
  /** Where it spills. The default is `FUSEQ_SPILL_DIRECTORY`, or else the system's temporary folder. */
  readonly spillDirectory?: string | undefined;
  /** The most bytes that it has on disk at once. With 0, it fails where it would spill. */
  readonly spillLimit?: number | undefined;
  /** `"gpu"` fails unless all of the query can run there. `"auto"` runs what can there, if the input is large. */
  readonly device?: "cpu" | "gpu" | "auto" | undefined;
  readonly gpu?: GpuOptions | undefined;
  /** Runs the query on a Dask cluster: the address of its scheduler, or that with other settings. */
  readonly cluster?: string | ClusterOptions | undefined;
  readonly tuning?: Tuning | undefined;
  /** Called ten times a second, and at the end. If it throws, the query fails with that error. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  /** Gives a record of each pipeline and of the run. `false` overrules the environment. */
  readonly trace?: boolean | TraceOptions | undefined;
}

export interface GivenOptions extends RunOptions {
  readonly params?: unknown;
  readonly functions?: object | undefined;
}

export const DEVICES = ["cpu", "gpu", "auto"] as const;
const MAX_THREADS = 1024;
const MAX_STREAMS = 64;
const MAX_MORSEL_ROWS = 1 << 24;
export const OPTION_NAMES = [
  "params",
  "functions",
  "threads",
  "signal",
  "memoryLimit",
  "spillDirectory",
  "spillLimit",
  "device",
  "gpu",
  "cluster",
  "tuning",
  "onProgress",
  "trace",
] as const;
const TUNING_NAMES = [
  "instructionSet",
  "morselRows",
  "chunkRows",
  "streams",
  "firstCapacity",
  "leastGpuRows",
  "partitionBytes",
  "mostPartitions",
  "broadcastBytes",
  "treeBytes",
  "fanIn",
];
const GPU_NAMES = ["device", "memoryLimit", "onReport", "timed"];

export const DEFAULT_THREADS = Math.min(availableParallelism(), MAX_THREADS);

export function checkInstructionSet(name: string, value: unknown): InstructionSet {
  const known = Object.values(PLATFORMS).flat();
  return known.find((each) => each === value) ?? reject(name, `one of ${known.join(", ")}`, value);
}

function checkBytes(name: string, value: unknown): void {
  if (value !== undefined && !(typeof value === "number" && value > 0))
    reject(name, "a positive number of bytes", value);
}

function checkIndex(name: string, value: unknown): void {
  const isIndex = Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 31;
  if (value !== undefined && !isIndex) reject(name, "an integer from 0 on", value);
}

function checkSpillOptions({ spillDirectory: directory, spillLimit: limit }: RunOptions): void {
  if (directory !== undefined && (typeof directory !== "string" || directory === "" || directory.includes("\0")))
    reject("spillDirectory", "the path of a folder", directory);
  if (limit !== undefined && !(typeof limit === "number" && (limit === 0 || limit >= 1)))
    reject("spillLimit", "a number of bytes, or 0", limit);
}

function checkGpuOptions(gpu: GpuOptions): void {
  checkNames("gpu options", gpu, GPU_NAMES);
  const { device, memoryLimit, onReport, timed } = gpu;
  checkIndex("gpu.device", device);
  checkBytes("gpu.memoryLimit", memoryLimit);
  if (onReport !== undefined && typeof onReport !== "function") reject("gpu.onReport", "a function", onReport);
  if (timed !== undefined && typeof timed !== "boolean") reject("gpu.timed", "true or false", timed);
}

export function checkOptions(options: GivenOptions): void {
  checkNames("options", options, OPTION_NAMES);
  const { threads, signal, memoryLimit, device = "cpu", tuning, onProgress, functions } = options;
  checkCount("threads", threads, MAX_THREADS);
  checkBytes("memoryLimit", memoryLimit);
  checkSpillOptions(options);
  if (signal !== undefined && typeof signal?.addEventListener !== "function")
    reject("signal", "an AbortSignal", signal);
  if (onProgress !== undefined && typeof onProgress !== "function") reject("onProgress", "a function", onProgress);
  if (functions !== undefined && (typeof functions !== "object" || functions === null))
    reject("functions", "an object of functions by name", functions);
  if (!DEVICES.includes(device)) reject("device", '"cpu", "gpu" or "auto"', device);
  if (options.gpu !== undefined) checkGpuOptions(options.gpu);
  if (options.cluster !== undefined) checkCluster(options.cluster, device);
  if (tuning === undefined) return;
  checkNames("tuning options", tuning, TUNING_NAMES);
  checkCount("tuning.morselRows", tuning.morselRows, MAX_MORSEL_ROWS);
  checkCount("tuning.chunkRows", tuning.chunkRows, MAX_MORSEL_ROWS);
  checkCount("tuning.streams", tuning.streams, MAX_STREAMS);
  checkCount("tuning.firstCapacity", tuning.firstCapacity, MAX_MORSEL_ROWS);
  checkIndex("tuning.leastGpuRows", tuning.leastGpuRows);
  checkBytes("tuning.partitionBytes", tuning.partitionBytes);
  checkCount("tuning.mostPartitions", tuning.mostPartitions, MAX_TASK_BLOBS);
  checkIndex("tuning.broadcastBytes", tuning.broadcastBytes);
  checkIndex("tuning.treeBytes", tuning.treeBytes);
  checkCount("tuning.fanIn", tuning.fanIn, MAX_TASK_BLOBS);
  if (tuning.fanIn === 1) reject("tuning.fanIn", "at least 2", tuning.fanIn);
  if (tuning.instructionSet !== undefined) checkInstructionSet("tuning.instructionSet", tuning.instructionSet);
}
