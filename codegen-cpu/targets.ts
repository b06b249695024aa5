import type { LlvmTarget } from "../ir/llvm/prelude.js";
import type { InstructionSet } from "../runtime/contract/manifest.js";

/** All that code generation knows of a CPU. The kernels themselves use no instruction by name. */
export interface CpuTarget extends LlvmTarget {
  /** Rows per turn of a vector loop: two registers of doubles. */
  readonly lanes: number;
  /** Up to this many groups, a vector pass for each beats a lookup for each row. */
  readonly fewGroups: number;
}

function x86(cpu: InstructionSet, lanes: number, fewGroups: number): CpuTarget {
  return {
    triple: "x86_64-pc-linux-gnu",
    dataLayout: "e-m:e-p270:32:32-p271:32:32-p272:64:64-i64:64-f80:128-n8:16:32:64-S128",
    attributes: `"target-cpu"="${cpu}" "prefer-vector-width"="${32 * lanes}"`,
    lanes,
    fewGroups,
  };
}

export const TARGETS: Readonly<Record<InstructionSet, CpuTarget>> = {
  "x86-64-v2": x86("x86-64-v2", 4, 1),
  "x86-64-v3": x86("x86-64-v3", 8, 4),
  "x86-64-v4": x86("x86-64-v4", 16, 8),
  "armv8-a": {
    triple: "aarch64-unknown-linux-gnu",
    dataLayout: "e-m:e-i8:8:32-i16:16:32-i64:64-i128:128-n32:64-S128",
    attributes: '"target-cpu"="generic" "target-features"="+neon"',
    lanes: 4,
    fewGroups: 1,
  },
};
