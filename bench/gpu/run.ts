// Runs workloads on the GPU with no fallback, and checks their answers against the CPU's.
import { loadStored } from "../data/store.js";
import { buildForGpu, type DeviceReport, fuseqMode, type GpuArtifact, type Inputs } from "../engines/fuseq.js";
import { compareDigests, digestOf } from "../harness/compare.js";
import type { Options } from "../harness/options.js";
import { type Failure, messageOf, progress, tableNamesOf } from "../harness/run.js";
import { enter, timeEntries } from "../harness/timing.js";
import type { Workload } from "../workload.js";
import { ARCHITECTURES, assemble, type KernelResources, ptxas } from "./ptxas.js";

export interface GpuMeasurement {
  readonly name: string;
  readonly launches: number;
  readonly bytesUp: number;
  readonly bytesDown: number;
  readonly peakBytes: number;
  /** For every architecture. Empty without ptxas. */
  readonly kernels: readonly KernelResources[];
  /** Only on a real GPU. */
  readonly medianMs: { readonly gpu: number; readonly cpu: number } | undefined;
}

export interface GpuResult {
  readonly device: string | undefined;
  readonly workloads: readonly GpuMeasurement[];
}

/** The time that the tests' simulator takes says nothing about a GPU. */
const isSimulated = (device: string | undefined): boolean => device?.startsWith("Simulated") ?? false;

async function measure(
  workload: Workload,
  { artifact, ptxPathOf }: GpuArtifact,
  tables: Inputs,
  { threads, rounds }: Options,
): Promise<[GpuMeasurement, string | undefined]> {
  let report: DeviceReport | undefined;
  const onReport = (given: DeviceReport): void => void (report = given);
  const cpu = fuseqMode(artifact, workload, tables, threads);
  const gpu = fuseqMode(artifact, workload, tables, threads, { device: "gpu", gpu: { onReport } });
  const { name, sortedBy } = workload;
  const [expected, actual] = [await digestOf(cpu.answer(), sortedBy), await digestOf(gpu.answer(), sortedBy)];
  const difference = compareDigests(expected, actual, sortedBy);
  if (difference) throw new Error(`The GPU's answer differs from the CPU's: ${difference}.`);

  const { device, pipelines, peakBytes } = report!;
  const total = (key: "launches" | "bytesUp" | "bytesDown"): number =>
    pipelines.reduce((sum, pipeline) => sum + pipeline[key], 0);
  const moved = { launches: total("launches"), bytesUp: total("bytesUp"), bytesDown: total("bytesDown") };
  const path = ptxPathOf(workload.fuseq.query);
  const kernels = ptxas ? (await Promise.all(ARCHITECTURES.map((each) => assemble(path, each)))).flat() : [];

  let medianMs;
  if (!isSimulated(device)) {
    const entries = [await enter({ name: "fuseq", modes: [cpu] }), await enter({ name: "GPU", modes: [gpu] })];
    const timings = await timeEntries(entries, rounds);
    medianMs = { gpu: timings.GPU!.medianMs, cpu: timings.fuseq!.medianMs };
  }
  return [{ name, ...moved, peakBytes, kernels, medianMs }, device];
}

/** The workloads share a dataset. One that fails is added to `failures`, and does not stop the others. */
export async function runOnGpu(
  workloads: readonly Workload[],
  options: Options,
  failures: Failure[],
): Promise<GpuResult> {
  progress("Building gpu");
  const built = await buildForGpu(workloads);
  const stored = await loadStored(workloads[0]!.dataset, tableNamesOf(workloads), options);
  const tables = Object.fromEntries(stored.map(({ name, table }) => [name, table]));
  const results: [GpuMeasurement, string | undefined][] = [];
  for (const workload of workloads) {
    progress(`Running ${workload.name}`);
    await measure(workload, built, tables, options).then(
      (result) => results.push(result),
      (error) => failures.push({ name: workload.name, error: messageOf(error) }),
    );
  }
  return { device: results[0]?.[1], workloads: results.map(([measurement]) => measurement) };
}
