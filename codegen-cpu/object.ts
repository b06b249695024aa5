import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { KernelModule } from "../ir/kernel/nodes.js";
import { emitBitcode } from "../ir/llvm/emit.js";
import { compileWithLibrary, OPT_FLAGS } from "../ir/llvm/library.js";
import { runTool } from "../ir/llvm/toolchain.js";
import { HOST_PLATFORM, type Platform } from "../runtime/contract/manifest.js";
import type { CpuTarget } from "./targets.js";

const LLC_FLAGS = ["-O2", "-relocation-model=pic", "-fp-contract=off"];

/** Compiles kernels to the object file at `path`. Intermediate files are left beside it. */
export async function compileObject(
  kernels: KernelModule,
  target: CpuTarget,
  prefix: string,
  path: string,
): Promise<void> {
  const bitcode = `${path}.bc`;
  emitBitcode(kernels, { target, prefix, path: bitcode });
  if (!(await compileWithLibrary(bitcode, path))) await compileWithTools(bitcode, path);
}

/** Gives the same object as LLVM's library does, more slowly. */
export async function compileWithTools(bitcode: string, path: string, form: "obj" | "asm" = "obj"): Promise<void> {
  const optimized = `${path}.opt.bc`;
  await runTool("opt", [...OPT_FLAGS, bitcode, "-o", optimized]);
  await runTool("llc", [...LLC_FLAGS, `-filetype=${form}`, "-x86-asm-syntax=intel", optimized, "-o", path]);
}

/** Links objects into a Node addon. */
export async function linkAddon(objects: readonly string[], path: string, platform: Platform): Promise<void> {
  // The pool's threads outlive any one worker thread's copy of the addon, so it is never unloaded.
  const flags = ["-Wl,-z,nodelete,-z,noexecstack,-Bsymbolic,--strip-debug,--build-id=none"];
  // Gold takes half the time, but not every system has it.
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const hasGold = platform === HOST_PLATFORM && folders.some((folder) => existsSync(join(folder, "ld.gold")));
  if (hasGold) flags.push("-fuse-ld=gold");
  // Its kernels use pages of 4, 16 or 64 KiB.
  if (platform === "linux-arm64") flags.push("-Wl,-z,max-page-size=65536");
  await runTool("linker", ["-shared", "-pthread", ...flags, ...objects, "-o", path], platform);
}
