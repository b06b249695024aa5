import { realpathSync } from "node:fs";
import { relative, resolve } from "node:path";
import { ts } from "ts-morph";
import type { Query } from "../../ir/plan/nodes.js";
import { distinctDiagnostics, type Diagnostic, type Span } from "../diagnostics/diagnostic.js";
import type { Cache } from "../driver/cache.js";
import type { Dependencies } from "../driver/dependencies.js";
import { withPlanner } from "../dsl/planner.js";
import { Build, isStackOverflow, tooDeep } from "./build.js";
import { ModuleLoader } from "./load/modules.js";
import { plainModule, type PlainModule } from "./load/plain-module.js";
import { checkedProgram } from "./load/program.js";
import { QueryPlanner } from "./plan/planner.js";

export type { Diagnostic } from "../diagnostics/diagnostic.js";
export { formatDiagnostics } from "../diagnostics/format.js";

export interface LoadedQueries {
  /** Empty if there is any diagnostic. */
  readonly queries: Query[];
  readonly diagnostics: Diagnostic[];
  /** Each file that ran to its end. */
  readonly modules: LoadedModule[];
}

interface LoadedModule {
  /** The names of the values that are not queries. */
  readonly otherExports: readonly string[];
  plain(): PlainModule;
}

function checkReadable(build: Build, path: string): void {
  const name = relative(build.cwd, path) || ".";
  const suggestion = "Give the path of a TypeScript file that exports queries, such as sales.query.ts.";
  if (!build.system.fileExists(path)) {
    const fault = ts.sys.directoryExists(path) ? "is a folder" : "does not exist";
    build.report("unreadableFile", undefined, `${name} ${fault}.`, suggestion);
  } else if (!/(?<!\.d)\.[cm]?[jt]s$/.test(path)) {
    build.report("unreadableFile", undefined, `${name} is not a TypeScript or JavaScript source file.`, suggestion);
  }
}

function spanOfExport(build: Build, program: ts.Program, file: ts.SourceFile, name: string): Span {
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(file);
  const declaration = module && checker.tryGetMemberInModuleExports(name, module)?.declarations?.[0];
  return declaration ? build.spanOf(ts.getNameOfDeclaration(declaration) ?? declaration) : build.spanAt(file, 0, 1);
}

async function collectQueries(
  build: Build,
  program: ts.Program,
  paths: readonly string[],
  modules: LoadedModule[],
): Promise<Query[]> {
  const planner = new QueryPlanner(build, program);
  const loader = new ModuleLoader(build, program);
  const found = new Map<string, { exported: unknown; query: Query | undefined; span: Span }>();

  for (const path of paths) {
    const file = program.getSourceFile(path)!;
    let entries: [string, unknown][];
    try {
      entries = Object.entries(await withPlanner(planner, () => loader.load(path)));
    } catch (thrown) {
      build.reportThrown(thrown, build.spanAt(file, 0, 1));
      continue;
    }
    const otherExports = entries.flatMap(([name, exported]) => (planner.isQuery(exported) ? [] : name));
    modules.push({ otherExports, plain: () => plainModule(build, program, path) });
    const queries = entries
      .filter(([, exported]) => planner.isQuery(exported))
      .map(([name, exported]) => ({ name, exported, span: spanOfExport(build, program, file, name) }))
      .sort((a, b) => a.span.line - b.span.line || a.span.column - b.span.column);
    if (queries.length === 0) {
      const message = `${relative(build.cwd, path)} exports no query.`;
      build.report("noQuery", undefined, message, "Export one: export const totals = query(() => frame);");
    }
    for (const { name, exported, span } of queries) {
      const earlier = found.get(name);
      // A module that exports `then` would be awaited by whoever imports it.
      if (name === "default" || name === "then" || !/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)) {
        const suggestion = "A query is known by its export: export const totals = query(…);";
        build.report("queryName", span, `A query cannot be named ${JSON.stringify(name)}.`, suggestion);
      } else if (earlier && earlier.exported !== exported) {
        const message = `${earlier.span.file} also exports a query named ${name}.`;
        build.report("queryName", span, message, "Rename one of them, or build the files into separate folders.");
      } else {
        found.set(name, { exported, span, query: planner.finished(exported, name) });
      }
    }
  }
  return [...found.values()].flatMap(({ query }) => query ?? []);
}

async function runStages(build: Build, paths: readonly string[], modules: LoadedModule[]): Promise<Query[]> {
  for (const path of paths) checkReadable(build, path);
  if (build.diagnostics.length > 0) return [];
  const realPaths = paths.map((path) => realpathSync(path));
  const program = checkedProgram(build, realPaths);
  return build.diagnostics.length > 0 ? [] : collectQueries(build, program, realPaths, modules);
}

/** Typechecks and runs query files, and gives the plan of each query that they export. */
export async function loadQueries(
  files: readonly string[],
  options: { cwd?: string; dependencies?: Dependencies | undefined; cache?: Cache | undefined } = {},
): Promise<LoadedQueries> {
  const build = new Build(realpathSync(options.cwd ?? "."), options.dependencies, options.cache);
  const modules: LoadedModule[] = [];
  const paths = [...new Set(files.map((file) => resolve(build.cwd, file)))];
  const queries = await runStages(build, paths, modules).catch((error: unknown) => {
    if (!isStackOverflow(error)) throw error;
    build.diagnostics.push(tooDeep(undefined));
    return [];
  });
  const diagnostics = distinctDiagnostics(build.diagnostics);
  return { queries: diagnostics.length > 0 ? [] : queries, diagnostics, modules };
}
