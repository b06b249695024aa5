import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** The package's folder, whether this file runs from its source or compiled. */
export const ROOT = dirname(createRequire(import.meta.url).resolve("fuseq/package.json"));

/** The path of a source file under bench/. */
export const benchPath = (file: string): string => join(ROOT, "bench", file);
