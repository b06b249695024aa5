import { formatTable, round } from "../harness/table.js";
import { ARCHITECTURES } from "./ptxas.js";
import type { GpuMeasurement, GpuResult } from "./run.js";

/** Each way, of 16 lanes of PCIe 4.0. */
const PCIE_GB_PER_SECOND = 31.5;
const MEMORY_GB_PER_SECOND = 1000;

/**
 * The least milliseconds that the traffic could take. The two directions of PCIe overlap, and each byte that crosses it
 * is written to device memory once and read once. What kernels keep for themselves is not counted.
 */
export function boundsOf({ bytesUp, bytesDown }: Pick<GpuMeasurement, "bytesUp" | "bytesDown">): {
  pcie: number;
  memory: number;
} {
  return {
    pcie: Math.max(bytesUp, bytesDown) / (PCIE_GB_PER_SECOND * 1e6),
    memory: (2 * (bytesUp + bytesDown)) / (MEMORY_GB_PER_SECOND * 1e6),
  };
}

function formatRow(measurement: GpuMeasurement): string[] {
  const { name, launches, bytesUp, bytesDown, peakBytes, kernels, medianMs } = measurement;
  const most = (key: "registers" | "spillBytes" | "sharedBytes"): string =>
    kernels.length === 0 ? "no ptxas" : String(Math.max(...kernels.map((kernel) => kernel[key])));
  const { pcie, memory } = boundsOf(measurement);
  return [
    ...[name, String(launches), ...[bytesUp / 1e6, bytesDown / 1e6, peakBytes / 1e6, pcie, memory].map(round)],
    ...[most("registers"), most("spillBytes"), most("sharedBytes")],
    ...(medianMs ? [medianMs.gpu, medianMs.cpu].map(round) : []),
  ];
}

export function formatGpuResult({ device, workloads }: GpuResult): string {
  if (workloads.length === 0) return "";
  const header = ["Query", "Launches", "MB up", "MB down", "Peak MB", "PCIe bound ms", "Memory bound ms"];
  header.push("Registers", "Spilled bytes", "Shared bytes");
  if (workloads[0]!.medianMs) header.push("GPU ms", "CPU ms");
  return [
    `- Device: ${device}, with no fallback; answers checked against the CPU's`,
    `- Bounds are worked out, for PCIe at ${PCIE_GB_PER_SECOND} GB/s each way and memory at ${MEMORY_GB_PER_SECOND} GB/s`,
    `- Registers, spills and shared memory are the most of any kernel, for ${ARCHITECTURES.join(", ")}`,
    "",
    formatTable(header, workloads.map(formatRow)),
  ].join("\n");
}
