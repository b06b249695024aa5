// A query's machine code. The cache is asked for this very plan, and then for its kernels, which hold no positions.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { compileObject } from "../../codegen-cpu/object.js";
import { commonSpec, generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { printKernels } from "../../ir/kernel/print.js";
import { lowerQuery } from "../../ir/passes/index.js";
import type { Program } from "../../ir/pipeline/nodes.js";
import { fingerprintOf } from "../../ir/plan/fingerprint.js";
import type { Query } from "../../ir/plan/nodes.js";
import { tracingQuery } from "../../ir/plan/origins.js";
import { symbolPrefix } from "../../runtime/contract/abi.js";
import type { InstructionSet, QuerySpec } from "../../runtime/contract/manifest.js";
import type { QueryWithImports } from "../frontend/plugins.js";
import type { Cache, Entry } from "./cache.js";
import { allSettled, digest } from "./files.js";
import { hashOfOwnCode } from "./own-code.js";
import { linksOf, type Link } from "./plugins.js";

interface CpuOptions {
  readonly optimize: boolean;
  readonly instructionSets: readonly InstructionSet[];
  readonly cache: Cache;
}

interface CpuCode {
  readonly spec: QuerySpec;
  readonly objects: readonly Entry[];
  readonly links: readonly Link[];
  /** The pipelines, if they had to be made. */
  readonly program?: Program;
}

/** What is kept of a plan. `symbols` are those of plugins that its code calls. */
interface Kept {
  readonly spec: QuerySpec;
  readonly symbols: readonly string[];
}

const objectName = (code: string, instructionSet: InstructionSet): string => `${code}-${instructionSet}.o`;

export const programOf = (query: Query, optimize: boolean): Program =>
  tracingQuery(query, () => lowerQuery(query, optimize));

let generator: string | undefined;

/** A name from all that stands between a plan and machine code. Node's own Unicode tables are part of that. */
function nameOfPlan(query: Query, { optimize, instructionSets }: CpuOptions): string | undefined {
  generator ??= digest([
    hashOfOwnCode("ir", "codegen-cpu", "runtime/contract", "compiler/driver"),
    readFileSync(createRequire(import.meta.url).resolve("@eslint-community/regexpp")),
    JSON.stringify(process.versions),
  ]);
  const plan = fingerprintOf(query);
  return plan && `${digest([generator, plan, String(optimize), ...instructionSets])}.plan`;
}

function recall(name: string, imports: QueryWithImports["imports"], options: CpuOptions): CpuCode | undefined {
  const { cache, instructionSets } = options;
  const kept = cache.recall<Kept>(name);
  if (!kept) return undefined;
  const objects = instructionSets.flatMap((each) => cache.find(objectName(kept.spec.code, each)) ?? []);
  const links = [...(imports ?? [])].filter(([symbol]) => kept.symbols.includes(symbol));
  return objects.length === instructionSets.length ? { spec: kept.spec, objects, links } : undefined;
}

async function generate(query: QueryWithImports, { optimize, instructionSets, cache }: CpuOptions): Promise<CpuCode> {
  const program = programOf(query, optimize);
  const variants = instructionSets.map((name) => ({ name, ...generateProgram(program, TARGETS[name]) }));
  const backEnd = hashOfOwnCode("ir/llvm", "codegen-cpu/object.js");
  const code = digest([backEnd, JSON.stringify(TARGETS), ...variants.map(({ kernels }) => printKernels(kernels))]);
  const objects = await allSettled(
    variants.map(({ name, kernels }) =>
      cache.obtain(objectName(code, name), (path) =>
        compileObject(kernels, TARGETS[name], symbolPrefix(code, name), path),
      ),
    ),
  );
  const links = variants.flatMap(({ kernels }) => linksOf(kernels, query.imports));
  return { spec: { ...commonSpec(variants), code }, objects, links, program };
}

export async function obtainCpuCode(query: QueryWithImports, options: CpuOptions): Promise<CpuCode> {
  // A plan has only the symbols of plugins. What they stand for is built and linked apart, from its content.
  const { imports, ...plan } = query;
  const name = nameOfPlan(plan, options);
  const recalled = name && recall(name, imports, options);
  if (recalled) return recalled;
  const code = await generate(query, options);
  if (name) await options.cache.keep<Kept>(name, { spec: code.spec, symbols: code.links.map(([symbol]) => symbol) });
  return code;
}
