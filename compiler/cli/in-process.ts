import { createRequire } from "node:module";
import type { Query } from "../../ir/plan/nodes.js";
import { INSTRUCTION_SETS, type QuerySpec } from "../../runtime/contract/manifest.js";
import { Machine } from "../../runtime/execution/machine.js";
import { Cache } from "../driver/cache.js";
import { compileQueries } from "../driver/compile.js";
import { packagePath } from "../package-root.js";

/** Compiles queries and loads their code from the cache, without an artifact. */
export async function compileInProcess(
  queries: readonly Query[],
  cuda: boolean = false,
  optimize: boolean = true,
): Promise<{ machine: Machine; specs: readonly QuerySpec[] }> {
  const options = { optimize, instructionSets: INSTRUCTION_SETS, cuda, cache: new Cache(process.cwd()) };
  const { manifest, addon } = await compileQueries(queries, options);
  const home = {
    module: import.meta.url,
    runtime: packagePath("dist", "runtime"),
    addon: addon.path,
    loadCluster: () => import("../../runtime/cluster/job.js"),
  };
  const machine = new Machine(manifest, () => createRequire(import.meta.url)(addon.path), undefined, home);
  return { machine, specs: manifest.queries };
}
