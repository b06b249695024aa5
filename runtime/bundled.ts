import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { FuseqError } from "./errors.js";

const addons = new Map<string, unknown>();

/** Loads the native file beside a bundle's module, given by its path or URL. Bundlers would rewrite a `require`. */
export function addonBeside(module: string, name: string): unknown {
  const path = resolve(dirname(module.startsWith("file:") ? fileURLToPath(module) : module), name);
  if (!addons.has(path)) {
    if (!existsSync(path))
      throw new FuseqError("FUSEQ_DEPENDENCY", `${path} is missing. Deploy it with the bundle that it was built for.`);
    const addon = { exports: {} };
    process.dlopen(addon, path);
    addons.set(path, addon.exports);
  }
  return addons.get(path);
}
