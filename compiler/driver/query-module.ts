// Builds one query file as a module that a program imports.
import type { Query } from "../../ir/plan/nodes.js";
import { PROBLEMS } from "../diagnostics/diagnostic.js";
import { DiagnosticsError } from "../diagnostics/error.js";
import type { PlainModule } from "../frontend/load/plain-module.js";
import { compilePlans } from "./build.js";
import type { Compiled } from "./compile.js";
import type { Dependencies } from "./dependencies.js";
import type { Settings } from "./settings.js";

interface Exports {
  /** The names of the values that are not queries. */
  readonly otherExports: readonly string[];
  readonly source: PlainModule;
}

export interface QueryModule extends Exports {
  /** Missing if the file exports no query, which makes it a module like any other. */
  readonly compiled: Compiled | undefined;
}

export async function planModule(
  file: string,
  cwd: string,
  dependencies?: Dependencies,
): Promise<Exports & { queries: Query[] }> {
  const { loadQueries } = await import("../frontend/index.js");
  const { queries, diagnostics, modules } = await loadQueries([file], { cwd, dependencies });
  const errors = diagnostics.filter(({ code }) => code !== PROBLEMS.noQuery);
  if (errors.length > 0) throw new DiagnosticsError(errors);
  return { queries, otherExports: modules[0]!.otherExports, source: modules[0]!.plain() };
}

export async function buildModule(settings: Settings, dependencies: Dependencies): Promise<QueryModule> {
  const { queries, ...exports } = await planModule(settings.files[0]!, settings.cwd, dependencies);
  return { ...exports, compiled: queries.length > 0 ? await compilePlans(queries, settings, dependencies) : undefined };
}
