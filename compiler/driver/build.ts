// The one way from query files to native code, which the command line, its watch mode and the bundlers' plugin share.
import { existsSync } from "node:fs";
import type { Query } from "../../ir/plan/nodes.js";
import { withStatistics } from "../../ir/statistics/attach.js";
import { DiagnosticsError } from "../diagnostics/error.js";
import { Cache } from "./cache.js";
import { compileQueries, type Compiled, type CompileOptions } from "./compile.js";
import type { Dependencies } from "./dependencies.js";
import { notePluginFiles } from "./plugin-files.js";
import type { Settings } from "./settings.js";
import { asEstimates, readStatisticsFile } from "./statistics-file.js";

/** The plans of the queries that files export. It throws a `DiagnosticsError` if they have errors. */
export async function planFiles(
  files: readonly string[],
  cwd: string,
  dependencies?: Dependencies,
  cache?: Cache,
): Promise<Query[]> {
  // The TypeScript compiler takes a while to load, and some commands do without it.
  const { loadQueries } = await import("../frontend/index.js");
  const { queries, diagnostics } = await loadQueries(files, { cwd, dependencies, cache });
  if (diagnostics.length > 0) throw new DiagnosticsError(diagnostics);
  return queries;
}

export function withStatisticsFile(queries: readonly Query[], { statistics }: Settings): readonly Query[] {
  if (statistics.isOptional && !existsSync(statistics.path)) return queries;
  const estimates = asEstimates(readStatisticsFile(statistics.path));
  return queries.map((query) => withStatistics(query, estimates));
}

export function compileOptionsOf({ root, targets, optimize }: Settings): CompileOptions {
  return { optimize, cuda: targets.includes("cuda"), cache: new Cache(root) };
}

export async function compilePlans(
  plans: readonly Query[],
  settings: Settings,
  dependencies?: Dependencies,
): Promise<Compiled> {
  dependencies?.note(settings.statistics.path);
  if (dependencies) await notePluginFiles(plans, dependencies);
  return compileQueries(withStatisticsFile(plans, settings), {
    ...compileOptionsOf(settings),
    platform: settings.platform,
  });
}

/** Compiles and links the queries of `settings.files`. `dependencies` learns of every file that was looked at. */
export async function buildQueries(settings: Settings, dependencies?: Dependencies): Promise<Compiled> {
  const plans = await planFiles(settings.files, settings.cwd, dependencies, new Cache(settings.root));
  return compilePlans(plans, settings, dependencies);
}
