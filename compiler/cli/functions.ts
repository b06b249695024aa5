import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { QuerySpec } from "../../runtime/contract/manifest.js";
import { mappersOf } from "../../runtime/execution/mapper.js";
import { withOutputOnStderr } from "./load.js";
import { UsageError } from "./usage.js";

async function importModule(path: string): Promise<Record<string, unknown>> {
  const url = pathToFileURL(resolve(path)).href;
  try {
    const exports = (await withOutputOnStderr(() => import(url))) as { default?: object };
    // Node cannot always tell the names that a CommonJS module exports.
    return Object.assign(Object.create(null) as Record<string, unknown>, exports.default, exports);
  } catch (error) {
    const { code, url: missing } = Object(error) as { code?: string; url?: string };
    if (code === "ERR_UNKNOWN_FILE_EXTENSION" || code === "ERR_UNSUPPORTED_DIR_IMPORT" || missing === url)
      throw new UsageError(`--functions takes a JavaScript module, which ${JSON.stringify(path)} is not.`);
    throw error;
  }
}

/** The meaning of `--functions`. */
export async function functionsOf(query: QuerySpec, path: string | undefined): Promise<object> {
  const functions = path === undefined ? undefined : await importModule(path);
  const missing = mappersOf(query).find(({ name }) => typeof functions?.[name] !== "function");
  if (!missing) return functions ?? {};
  const name = JSON.stringify(missing.name);
  throw new UsageError(`The step ${name} needs its function. Name a module that exports it with --functions FILE.`);
}
