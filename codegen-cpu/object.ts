import type { KernelModule } from "../ir/kernel/nodes.js";
import { emitBitcode } from "../ir/llvm/emit.js";
import { runTool } from "../ir/llvm/toolchain.js";
import type { CpuTarget } from "./targets.js";

// The kernels are vectorized already, so LLVM's own vectorizers and unroller would only cost time.
const OPT_FLAGS = ["-passes=default<O2>", "-vectorize-loops=false", "-vectorize-slp=false", "-disable-loop-unrolling"];
const LLC_FLAGS = ["-O2", "-filetype=obj", "-relocation-model=pic", "-fp-contract=off"];

/** Compiles kernels to the object file at `path`. Intermediate files are left beside it. */
export async function compileObject(
  kernels: KernelModule,
  target: CpuTarget,
  prefix: string,
  path: string,
): Promise<void> {
  const [bitcode, optimized] = [`${path}.bc`, `${path}.opt.bc`];
  emitBitcode(kernels, { target, prefix, path: bitcode });
  await runTool("opt", [...OPT_FLAGS, bitcode, "-o", optimized]);
  await runTool("llc", [...LLC_FLAGS, optimized, "-o", path]);
}

/** Links objects into a Node addon. */
export async function linkAddon(objects: readonly string[], path: string): Promise<void> {
  // The pool's threads outlive any one worker thread's copy of the addon, so it is never unloaded.
  const flags = ["-Wl,-z,nodelete,-z,noexecstack,-Bsymbolic,--strip-debug,--build-id=none"];
  await runTool("linker", ["-shared", "-pthread", ...flags, ...objects, "-o", path]);
}
