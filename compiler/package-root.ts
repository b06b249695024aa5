import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

// This file is one folder deep in the source tree, and two deep once it is built.
const parent = dirname(dirname(fileURLToPath(import.meta.url)));
const root = existsSync(join(parent, "package.json")) ? parent : dirname(parent);

/** A path inside the fuseq package. */
export function packagePath(...parts: string[]): string {
  return join(root, ...parts);
}
