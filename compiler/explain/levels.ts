import type { InstructionSet } from "../../runtime/contract/manifest.js";

const TITLES = {
  logical: "Logical plan",
  plan: "Optimized plan",
  pipelines: "Pipelines",
  stages: "Stages on a cluster",
  kernels: "Kernel IR",
  llvm: "LLVM IR",
  asm: "Assembly",
  "gpu-kernels": "GPU kernel IR",
  "gpu-llvm": "GPU LLVM IR",
  ptx: "PTX",
} as const;

/** What `fuseq explain` can show. */
export type Level = keyof typeof TITLES;

export const LEVELS = Object.keys(TITLES) as Level[];
export const CPU_LEVELS: readonly Level[] = ["kernels", "llvm", "asm"];
export const GPU_LEVELS: readonly Level[] = ["gpu-kernels", "gpu-llvm", "ptx"];

export function titleOf(level: Level, options: { optimize: boolean; instructionSet: InstructionSet }): string {
  if (level === "plan" && !options.optimize) return "Plan, not optimized";
  return CPU_LEVELS.includes(level) ? `${TITLES[level]} for ${options.instructionSet}` : TITLES[level];
}
