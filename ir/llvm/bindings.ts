import { createRequire } from "node:module";
import type llvm from "llvm-bindings";

/** Loaded on first use, so that commands that generate no code work without the addon. */
export function loadBindings(): typeof llvm {
  return createRequire(import.meta.url)("llvm-bindings") as typeof llvm;
}
