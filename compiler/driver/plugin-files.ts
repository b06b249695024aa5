import { dirname, isAbsolute, resolve } from "node:path";
import { runTool } from "../../ir/llvm/toolchain.js";
import type { QueryWithImports } from "../frontend/plugins.js";
import type { Dependencies } from "./dependencies.js";

/** The headers of the project that a C file includes, even those that are missing. */
async function headersOf(source: string): Promise<string[]> {
  // If this fails, so does compiling the file, which says why.
  const rule = await runTool("linker", ["-x", "c", "-MM", "-MG", "-MT", "rule", source]).catch(() => "");
  const words = rule.replaceAll("\\\n", " ").match(/(\\.|\S)+/g) ?? [];
  return words.slice(1).map((word) => resolve(dirname(source), word.replace(/\\([ #])|\$(\$)/g, "$1$2")));
}

/** Notes the files that the queries' plugins are made of. */
export async function notePluginFiles(queries: readonly QueryWithImports[], dependencies: Dependencies): Promise<void> {
  const imports = queries.flatMap((query) => [...(query.imports?.values() ?? [])]);
  for (const path of new Set(imports.flatMap(({ plugin }) => plugin.inputs.filter(isAbsolute)))) {
    dependencies.note(path);
    if (path.endsWith(".c")) for (const header of await headersOf(path)) dependencies.note(header);
  }
}
