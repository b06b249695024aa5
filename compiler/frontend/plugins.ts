import { dirname, relative, resolve } from "node:path";
import type { Query } from "../../ir/plan/nodes.js";
import type { Span } from "../diagnostics/diagnostic.js";
import { digest } from "../driver/files.js";
import type { DeclaredPlugin, DeclaredSymbol } from "../dsl/plugin.js";
import type { Build } from "./build.js";

/** A C function that lambdas call, and all that it takes to link it. */
export interface PluginImport {
  readonly name: string;
  readonly span: Span | undefined;
  readonly plugin: {
    /** It is the same for plugins that have the same inputs. */
    readonly id: string;
    /** Names of libraries, and absolute paths. */
    readonly inputs: readonly string[];
    readonly span: Span | undefined;
  };
}

/** A query, and the C functions that its lambdas may call. */
export interface QueryWithImports extends Query {
  readonly imports?: ReadonlyMap<string, PluginImport>;
}

const isPath = (input: string): boolean => /\/|\.([aoch]|cc|cpp|so(\.\d+)*)$/.test(input);

/**
 * Notes that a C function is used, and gives the symbol that generated code calls it by. Each `use` has a symbol of its
 * own, as one function may be declared with several signatures.
 */
export function importSymbol(
  build: Build,
  plugin: DeclaredPlugin,
  { name, origin }: DeclaredSymbol,
  use: string,
): string {
  const span = build.originOf(plugin.origin);
  const folder = span ? dirname(resolve(build.cwd, span.file)) : build.cwd;
  const inputs = plugin.inputs.map((input) => (isPath(input) ? resolve(folder, input) : input));
  const id = digest(inputs.map((input) => (isPath(input) ? relative(build.cwd, input) : input)));
  const symbol = `fuseq_plugin_${digest([id, use])}_${name}`;
  if (!build.imports.has(symbol))
    build.imports.set(symbol, { name, span: build.originOf(origin), plugin: { id, inputs, span } });
  return symbol;
}
