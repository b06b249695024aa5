import { readFileSync } from "node:fs";
import { compileObject, linkAddon } from "../../codegen-cpu/object.js";
import { commonSpec, generateProgram } from "../../codegen-cpu/program.js";
import { TARGETS } from "../../codegen-cpu/targets.js";
import { printKernels } from "../../ir/kernel/print.js";
import { lowerQuery } from "../../ir/passes/index.js";
import { tracingQuery } from "../../ir/plan/origins.js";
import { symbolPrefix } from "../../runtime/contract/abi.js";
import {
  FORMAT_VERSION,
  HOST_PLATFORM,
  PLATFORMS,
  type InstructionSet,
  type Manifest,
  type Platform,
  type QuerySpec,
} from "../../runtime/contract/manifest.js";
import type { QueryWithImports } from "../frontend/plugins.js";
import { packagePath } from "../package-root.js";
import type { Cache } from "./cache.js";
import { allSettled, digest, readModules } from "./files.js";
import { runtimeFor } from "./native-runtime.js";
import { buildPlugins, linksOf, type Link } from "./plugins.js";
import { zoneTextsOf } from "./zones.js";

export interface CompileOptions {
  readonly optimize: boolean;
  /** By default, this machine's. */
  readonly platform?: Platform | undefined;
  /** By default, all that the platform has. */
  readonly instructionSets?: readonly InstructionSet[] | undefined;
  /** Whether PTX is added. */
  readonly cuda?: boolean | undefined;
  readonly cache: Cache;
  /** Another build of the native runtime, such as one with sanitizers. */
  readonly runtimeObject?: string | undefined;
}

export interface Compiled {
  readonly manifest: Manifest;
  /** The linked addon, in the cache, a hash of it, and its objects other than those of plugins. */
  readonly addon: {
    readonly path: string;
    readonly hash: string;
    readonly objects: readonly string[];
    readonly hasPlugins: boolean;
  };
  /** The licences of the libraries in the addon. */
  readonly notices: string;
  /** The names of the queries whose machine code was in the cache. */
  readonly unchanged: readonly string[];
  /** The file in the cache that has the PTX of each query with any, by its name. */
  readonly ptx: ReadonlyMap<string, string>;
}

interface CompiledQuery {
  readonly spec: QuerySpec;
  readonly objects: readonly { readonly path: string; readonly cached: boolean }[];
  readonly links: readonly Link[];
  readonly ptxPath: string | undefined;
}

export function compilerVersion(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }).version;
}

/** All that stands between kernels and machine code. */
function backEndHash(): string {
  const modules = [...readModules(packagePath("dist", "ir", "llvm")).values()];
  const tools = readFileSync(packagePath("dist", "codegen-cpu", "object.js"));
  return digest([...modules, tools, JSON.stringify(TARGETS)]);
}

/** A query is unchanged if its kernels are, wherever its source has moved. */
async function compileQuery(
  query: QueryWithImports,
  backEnd: string,
  platform: Platform,
  instructionSets: readonly InstructionSet[],
  { optimize, cuda, cache }: CompileOptions,
): Promise<CompiledQuery> {
  const program = tracingQuery(query, () => lowerQuery(query, optimize));
  const variants = instructionSets.map((name) => ({ name, ...generateProgram(program, TARGETS[name]) }));
  const code = digest([backEnd, ...variants.map(({ kernels }) => printKernels(kernels))]);
  const objects = await allSettled(
    variants.map(({ name, kernels }) =>
      cache.obtain(`${code}-${name}.o`, (path) =>
        compileObject(kernels, TARGETS[name], symbolPrefix(code, name), path),
      ),
    ),
  );
  const links = variants.flatMap(({ kernels }) => linksOf(kernels, query.imports));
  const spec = { ...commonSpec(variants), code };
  if (!cuda) return { spec, objects, links, ptxPath: undefined };
  const gpu = await (await import("./cuda.js")).addGpuCode(query, program, spec, cache, platform);
  return { ...gpu, objects: [...objects, ...gpu.objects], links };
}

export async function compileQueries(queries: readonly QueryWithImports[], options: CompileOptions): Promise<Compiled> {
  const { platform = HOST_PLATFORM, instructionSets = PLATFORMS[platform] } = options;
  const runtime = await runtimeFor(platform, options.cache);
  const backEnd = backEndHash();
  const compiled = await allSettled(
    queries.map((query) => compileQuery(query, backEnd, platform, instructionSets, options)),
  );
  const objects = [...new Set(compiled.flatMap((each) => each.objects.map(({ path }) => path)))];
  const links = compiled.flatMap((each) => each.links);
  const plugins = await allSettled(buildPlugins(links, options.cache, platform));
  const { runtimeObject = runtime.object } = options;
  const hash = digest([
    readFileSync(runtimeObject),
    ...instructionSets,
    ...compiled.map(({ spec }) => spec.code + (spec.gpu?.code ?? "")),
    ...plugins.map((plugin) => plugin.hash),
  ]);
  const { path } = await options.cache.obtain(`${hash}.node`, (output) =>
    linkAddon([runtimeObject, ...objects, ...plugins.map((plugin) => plugin.path)], output, platform),
  );
  options.cache.evictUnused();
  return {
    manifest: {
      format: FORMAT_VERSION,
      compiler: `fuseq ${compilerVersion()}`,
      platform,
      instructionSets,
      queries: compiled.map(({ spec }) => spec),
      zones: zoneTextsOf(compiled.map(({ spec }) => spec)),
    },
    addon: { path, hash, objects: [runtimeObject, ...objects], hasPlugins: plugins.length > 0 },
    notices: runtime.notices,
    unchanged: compiled.filter((each) => each.objects.every(({ cached }) => cached)).map(({ spec }) => spec.name),
    ptx: new Map(compiled.flatMap(({ spec, ptxPath }) => (ptxPath ? [[spec.name, ptxPath]] : []))),
  };
}
