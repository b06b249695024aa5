import { writeFileSync } from "node:fs";
import { generateGpuProgram } from "../../codegen-gpu/program.js";
import { runTool } from "../../ir/llvm/toolchain.js";
import type { Program } from "../../ir/pipeline/nodes.js";
import type { Query } from "../../ir/plan/nodes.js";
import type { Platform, QuerySpec } from "../../runtime/contract/manifest.js";
import { ptxSymbol } from "../../runtime/contract/placement.js";
import type { Cache, Entry } from "./cache.js";
import { obtainPtx } from "./ptx.js";

interface GpuCode {
  readonly spec: QuerySpec;
  readonly objects: readonly Entry[];
  readonly ptxPath: string | undefined;
}

/** The text goes into the addon, so it costs nothing until a run reads it, and bundlers have no other file to find. */
async function embed(ptxPath: string, symbol: string, path: string, platform: Platform): Promise<void> {
  const quoted = [...Buffer.from(ptxPath)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  const lines = [".section .rodata", `.globl ${symbol}`, `${symbol}:`, `.incbin "${quoted}"`, ".byte 0"];
  writeFileSync(`${path}.s`, `${[...lines, '.section .note.GNU-stack,"",@progbits'].join("\n")}\n`);
  await runTool("linker", ["-c", `${path}.s`, "-o", path], platform);
}

/** Places a query's pipelines, and compiles those that can run on the GPU. `cpu` describes its CPU code. */
export async function addGpuCode(
  query: Query,
  program: Program,
  cpu: QuerySpec,
  cache: Cache,
  platform: Platform,
): Promise<GpuCode> {
  const { kernels, stages, sites } = generateGpuProgram(program, cpu);
  if (kernels.functions.length === 0) return { spec: { ...cpu, gpu: { stages } }, objects: [], ptxPath: undefined };
  const ptx = await obtainPtx(kernels, cache, query);
  const object = await cache.obtain(`${ptx.hash}-${platform}-ptx.o`, (path) =>
    embed(ptx.path, ptxSymbol(ptx.hash), path, platform),
  );
  return { spec: { ...cpu, sites, gpu: { code: ptx.hash, stages } }, objects: [object], ptxPath: ptx.path };
}
