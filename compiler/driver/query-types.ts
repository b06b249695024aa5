// The declarations that give `import … from "./sales.query"` the types of the compiled queries.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { basename } from "node:path";
import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { FuseqError } from "../../runtime/errors.js";
import { BANNER, declarationText } from "./artifact-text.js";
import { writeWhole } from "./files.js";

export const QUERY_FILE = /(?<!\.d)\.query\.[cm]?[jt]s$/;

/**
 * Writes `sales.d.query.ts` beside `sales.query.ts`. TypeScript takes `.query` for an extension, and so prefers this
 * file to the source. Gives its path if it was written. With no query, an earlier one is removed.
 */
export function writeQueryTypes(
  file: string,
  queries: readonly Omit<QuerySpec, "code">[],
  otherExports: readonly string[],
): string | undefined {
  const path = file.replace(QUERY_FILE, ".d.query.ts");
  const source = JSON.stringify(`./${basename(file).replace(/ts$/, "js")}`);
  const rest = `export * from ${source};\n${otherExports.includes("default") ? `export { default } from ${source};\n` : ""}`;
  const text = declarationText(queries, "fuseq/compiled", { mayBeCommonJs: true }) + rest;
  const earlier = existsSync(path) ? readFileSync(path, "utf8") : BANNER;
  if (queries.length === 0) return void (earlier.includes(BANNER) && rmSync(path, { force: true }));
  if (earlier === text) return undefined;
  if (!earlier.includes(BANNER))
    throw new FuseqError("FUSEQ_OUTPUT", `${path} was not written by fuseq, so it is left alone. Rename it.`);
  writeWhole(path, text);
  return path;
}
