import { readFileSync } from "node:fs";
import { findLibdevice, LIBDEVICE_REMEDY, mathNameOf } from "../../codegen-gpu/library/libdevice.js";
import { missingFrom, withDeviceLibrary } from "../../codegen-gpu/library/link.js";
import { compilePtx } from "../../codegen-gpu/ptx.js";
import type { KernelModule } from "../../ir/kernel/nodes.js";
import { printKernels } from "../../ir/kernel/print.js";
import { verifyKernels } from "../../ir/kernel/verify.js";
import { ToolchainError } from "../../ir/llvm/toolchain.js";
import type { Query } from "../../ir/plan/nodes.js";
import type { Cache } from "./cache.js";
import { digest } from "./files.js";
import { hashOfOwnCode } from "./own-code.js";

export interface Ptx {
  /** The file of PTX text, in the cache. */
  readonly path: string;
  readonly hash: string;
  readonly cached: boolean;
}

type Owner = Pick<Query, "name" | "position">;

/** Its path, if the kernels call it. */
export function libdeviceFor(kernels: KernelModule, query: Owner | undefined): string | undefined {
  const names = missingFrom(kernels).flatMap((symbol) => mathNameOf(symbol) ?? []);
  if (names.length === 0) return undefined;
  const path = findLibdevice();
  if (path) return path;
  const { file, line, column } = query?.position ?? {};
  const user = query ? `${file ? `${file}:${line}:${column}: ` : ""}The query ${query.name}` : "A query";
  throw new ToolchainError(
    `${user} uses ${names.join(", ")}. On a GPU that needs libdevice, which was not found. ${LIBDEVICE_REMEDY}`,
  );
}

/** The PTX of a module and its device library, compiled only if the cache lacks it. Errors name the `query`. */
export async function obtainPtx(kernels: KernelModule, cache: Cache, query?: Owner): Promise<Ptx> {
  const backEnd = hashOfOwnCode("ir/llvm", "codegen-gpu/ptx.js");
  const linked = withDeviceLibrary(kernels);
  verifyKernels(linked);
  const libdevice = libdeviceFor(linked, query);
  const hash = digest([backEnd, printKernels(linked), libdevice ? readFileSync(libdevice) : ""]);
  return { hash, ...(await cache.obtain(`${hash}.ptx`, (path) => compilePtx(linked, path, libdevice))) };
}
