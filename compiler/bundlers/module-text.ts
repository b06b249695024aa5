// The modules that a bundler gets in place of query files and artifacts.
import type { Manifest } from "../../runtime/contract/manifest.js";
import { queryExportsText } from "../driver/artifact-text.js";
import { packagePath } from "../package-root.js";

/** After the path of a query file, it names the file as it was written. */
export const AS_WRITTEN = "?fuseq-source";

export const RUNTIME = packagePath("dist/runtime/index.js");
const LOADER = packagePath("dist/runtime/bundled.js");

const literal = JSON.stringify;

/** `here` is an expression for the path or URL of the output file that the module ends up in. */
export function bundledText(manifest: Manifest, runtime: string, here: string, addonName: string): string {
  return `import { loadQueries } from ${literal(runtime)};
import { addonBeside } from ${literal(LOADER)};
${queryExportsText(manifest, `addonBeside(${here}, ${literal(addonName)})`)}`;
}

/** For a development server. Node loads the runtime itself, which spares transforming it, and the cache's addon. */
export function servedText(manifest: Manifest, addonPath: string): string {
  return `const load = process.getBuiltinModule("node:module").createRequire(${literal(RUNTIME)});
const { loadQueries } = load(${literal(RUNTIME)});
${queryExportsText(manifest, `load(${literal(addonPath)})`)}`;
}

export function otherExportsText(file: string, names: readonly string[]): string {
  const list = names.map((name) => (/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name) ? name : literal(name)));
  return names.length > 0 ? `export { ${list.join(", ")} } from ${literal(file + AS_WRITTEN)};\n` : "";
}
