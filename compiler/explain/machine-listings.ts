import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { compileWithTools } from "../../codegen-cpu/object.js";
import type { CpuTarget } from "../../codegen-cpu/targets.js";
import { compilePtx } from "../../codegen-gpu/ptx.js";
import type { KernelModule } from "../../ir/kernel/nodes.js";
import { emitBitcode } from "../../ir/llvm/emit.js";
import { runTool } from "../../ir/llvm/toolchain.js";
import type { Origin } from "../../ir/origins.js";
import { allSettled } from "../driver/files.js";
import { usersOf } from "./kernel-listing.js";
import type { Listing } from "./listing.js";
import { ASSEMBLY, linkedLines, LLVM_IR, PTX, type Dialect } from "./llvm-lines.js";

export interface MachineListings {
  /** As it is after optimization. */
  readonly llvm: Listing;
  readonly assembly: Listing;
}

/** Writes assembly to `path`, and leaves the optimized bitcode beside it. */
type Compile = (path: string, origins: Origin[] | undefined) => Promise<void>;

async function listings(
  kernels: KernelModule,
  compile: Compile,
  dialect: Dialect,
  comment: string,
): Promise<MachineListings> {
  const folder = mkdtempSync(join(tmpdir(), "fuseq-explain-"));
  const textsOf = async (name: string, origins?: Origin[]): Promise<Record<keyof MachineListings, string>> => {
    const path = join(folder, name);
    await compile(path, origins);
    return { llvm: await runTool("opt", ["-S", `${path}.opt.bc`]), assembly: readFileSync(path, "utf8") };
  };
  try {
    const origins: Origin[] = [];
    const [plain, located] = await allSettled([textsOf("plain"), textsOf("located", origins)]);
    const users = usersOf(kernels);
    const llvm = linkedLines(plain!.llvm, located!.llvm, origins, LLVM_IR);
    const assembly = linkedLines(plain!.assembly, located!.assembly, origins, dialect);
    return {
      llvm: { language: "llvm", comment: ";", lines: llvm, users },
      assembly: { language: "assembly", comment, lines: assembly, users },
    };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function cpuListings(kernels: KernelModule, target: CpuTarget): Promise<MachineListings> {
  const compile: Compile = async (path, origins) => {
    emitBitcode(kernels, { target, prefix: "", path: `${path}.bc`, origins });
    await compileWithTools(`${path}.bc`, path, "asm");
  };
  return listings(kernels, compile, ASSEMBLY, target.triple.startsWith("x86") ? "#" : "//");
}

/** The kernels must have their device library. */
export function gpuListings(kernels: KernelModule, libdevice: string | undefined): Promise<MachineListings> {
  return listings(kernels, (path, origins) => compilePtx(kernels, path, libdevice, origins), PTX, "//");
}
