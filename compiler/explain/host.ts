import { existsSync, readFileSync } from "node:fs";
import { INSTRUCTION_SETS, type InstructionSet } from "../../runtime/contract/manifest.js";

const CPU_INFO = "/proc/cpuinfo";
const NEEDS: Partial<Record<InstructionSet, readonly string[]>> = {
  "x86-64-v3": ["avx2", "bmi1", "bmi2", "fma"],
  "x86-64-v4": ["avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"],
};

/** The one whose code an artifact would run on this CPU, found without linking one. */
export function hostInstructionSet(): string {
  if (process.env.FUSEQ_INSTRUCTION_SET) return process.env.FUSEQ_INSTRUCTION_SET;
  const flags = new Set(existsSync(CPU_INFO) ? readFileSync(CPU_INFO, "utf8").split(/\s+/) : []);
  return INSTRUCTION_SETS.findLast((name) => (NEEDS[name] ?? []).every((flag) => flags.has(flag)))!;
}
