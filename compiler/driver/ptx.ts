import { readFileSync } from "node:fs";
import { compilePtx } from "../../codegen-gpu/ptx.js";
import type { KernelModule } from "../../ir/kernel/nodes.js";
import { printKernels } from "../../ir/kernel/print.js";
import { packagePath } from "../package-root.js";
import type { Cache } from "./cache.js";
import { digest, readModules } from "./files.js";

export interface Ptx {
  /** The file of PTX text, in the cache. */
  readonly path: string;
  readonly hash: string;
  readonly cached: boolean;
}

let backEnd: string | undefined;

/** The PTX of a module, compiled only if the cache lacks it. */
export async function obtainPtx(kernels: KernelModule, cache: Cache): Promise<Ptx> {
  backEnd ??= digest([
    ...readModules(packagePath("dist", "ir", "llvm")).values(),
    readFileSync(packagePath("dist", "codegen-gpu", "ptx.js")),
  ]);
  const hash = digest([backEnd, printKernels(kernels)]);
  return { hash, ...(await cache.obtain(`${hash}.ptx`, (path) => compilePtx(kernels, path))) };
}
