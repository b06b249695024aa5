// What a builder's process can do. Arguments and results cross between processes, so they are plain data.
import { buildQueries, compileOptionsOf } from "../driver/build.js";
import type { Compiled } from "../driver/compile.js";
import type { Dependencies } from "../driver/dependencies.js";
import { linkTogether } from "../driver/link-together.js";
import { buildModule, type QueryModule } from "../driver/query-module.js";
import { resolveSettings, type Overrides, type Settings } from "../driver/settings.js";

export const JOBS = {
  /** It compiles nothing if the settings lack files or a folder. */
  async artifact(given: Overrides, dependencies: Dependencies): Promise<{ settings: Settings; compiled?: Compiled }> {
    const settings = await resolveSettings(given, dependencies);
    if (!settings.out || settings.files.length === 0) return { settings };
    return { settings, compiled: await buildQueries(settings, dependencies) };
  },

  async module(given: Overrides, dependencies: Dependencies): Promise<QueryModule> {
    return buildModule(await resolveSettings(given, dependencies), dependencies);
  },

  async link(given: Overrides & { parts: readonly Compiled[] }): Promise<{ path: string; hash: string }> {
    return linkTogether(given.parts, compileOptionsOf(await resolveSettings(given)).cache);
  },
};
