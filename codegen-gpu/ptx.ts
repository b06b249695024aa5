import { readFileSync, writeFileSync } from "node:fs";
import type { KernelModule } from "../ir/kernel/nodes.js";
import { emitBitcode } from "../ir/llvm/emit.js";
import { SKIPPED_PASSES } from "../ir/llvm/library.js";
import type { LlvmTarget } from "../ir/llvm/prelude.js";
import { runTool } from "../ir/llvm/toolchain.js";
import type { Origin } from "../ir/origins.js";

// `convergent` keeps calls that may hold a barrier or a shuffle out of new branches.
const TARGET: LlvmTarget = {
  triple: "nvptx64-nvidia-cuda",
  dataLayout: "e-i64:64-i128:128-v16:16-v32:32-n16:32:64",
  attributes: 'convergent nounwind "target-cpu"="sm_75" "target-features"="+ptx70"',
};

const OPT_FLAGS = [
  "-passes=internalize,default<O2>",
  // LLVM 14's analysis of globals thinks that a barrier cannot change shared memory, and moves loads across it.
  "-aa-pipeline=basic-aa",
  ...SKIPPED_PASSES,
];

// Without contraction LLVM writes `mul.rn` and `add.rn`, which the driver's compiler may not fuse either.
const LLC_FLAGS = [
  "-O2",
  "-mcpu=sm_75",
  "-mattr=+ptx70",
  "-fp-contract=off",
  "-nvptx-fma-level=0",
  "-asm-verbose=false",
];

/** LLVM 14 turns a signed shift and a mask into `bfe` even where the mask keeps copies of the sign, which `bfe` drops. */
function mendBitFields(ptx: string): string {
  return ptx.replace(/\bbfe\.u64\s+(%\w+), (%\w+), (\d+), (\d+);/g, (original, target, source, start, length) =>
    Number(start) + Number(length) <= 64
      ? original
      : `shr.s64 ${target}, ${source}, ${start};\n\tand.b64 ${target}, ${target}, ${(1n << BigInt(length)) - 1n};`,
  );
}

/** It also drops the mask of a 64-bit rotation's amount, though the shifts that it writes do not wrap. */
function mendRotations(ptx: string): string {
  return ptx.replace(
    /\b(sh[lr]\.b64\s+%lhs, %\w+), (%\w+);\s+sub\.u32\s+%amt2, 64, \2;/g,
    "and.b32 %amt2, $2, 63;\n\t$1, %amt2;\n\tsub.u32 %amt2, 64, %amt2;",
  );
}

/** Compiles kernels that have their device library to the PTX text at `path`. Intermediate files are left beside it. */
export async function compilePtx(
  kernels: KernelModule,
  path: string,
  libdevice?: string,
  origins?: Origin[],
): Promise<void> {
  const [bitcode, linked, optimized] = [`${path}.bc`, `${path}.linked.bc`, `${path}.opt.bc`];
  const entries = kernels.functions.filter(({ signature }) => signature.threads).map(({ signature }) => signature.name);
  emitBitcode(kernels, { target: TARGET, prefix: "", path: bitcode, origins });
  if (libdevice) await runTool("llvmLink", [bitcode, "--only-needed", libdevice, "-o", linked]);
  await runTool("opt", [
    ...OPT_FLAGS,
    `-internalize-public-api-list=${entries.join()}`,
    libdevice ? linked : bitcode,
    "-o",
    optimized,
  ]);
  // An instruction that sinks into a later block loses its location.
  await runTool("llc", [...LLC_FLAGS, ...(origins ? ["-disable-machine-sink"] : []), optimized, "-o", path]);
  writeFileSync(path, mendRotations(mendBitFields(readFileSync(path, "utf8"))));
}
