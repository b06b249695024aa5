import { readFileSync } from "node:fs";
import { linkAddon } from "../../codegen-cpu/object.js";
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
import type { Cache, Entry } from "./cache.js";
import { obtainCpuCode, programOf } from "./cpu.js";
import { allSettled, digest } from "./files.js";
import { runtimeFor } from "./native-runtime.js";
import { compilerVersion } from "./own-code.js";
import { buildPlugins, type Link } from "./plugins.js";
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
  readonly objects: readonly Entry[];
  readonly links: readonly Link[];
  readonly ptxPath: string | undefined;
}

async function compileQuery(
  query: QueryWithImports,
  platform: Platform,
  instructionSets: readonly InstructionSet[],
  { optimize, cuda, cache }: CompileOptions,
): Promise<CompiledQuery> {
  const { spec, objects, links, program } = await obtainCpuCode(query, { optimize, instructionSets, cache });
  if (!cuda) return { spec, objects, links, ptxPath: undefined };
  const { addGpuCode } = await import("./cuda.js");
  const gpu = await addGpuCode(query, program ?? programOf(query, optimize), spec, cache, platform);
  return { ...gpu, objects: [...objects, ...gpu.objects], links };
}

export async function compileQueries(queries: readonly QueryWithImports[], options: CompileOptions): Promise<Compiled> {
  const { platform = HOST_PLATFORM, instructionSets = PLATFORMS[platform] } = options;
  const runtime = await runtimeFor(platform, options.cache);
  const compiled = await allSettled(queries.map((query) => compileQuery(query, platform, instructionSets, options)));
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
