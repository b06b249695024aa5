import type { RunOptions } from "../../runtime/execution/options.js";
import { UsageError } from "./usage.js";

export const MEMORY_FLAGS = {
  "memory-limit": { type: "string" },
  "spill-directory": { type: "string" },
  "spill-limit": { type: "string" },
} as const;

export type MemoryFlags = { readonly [Name in keyof typeof MEMORY_FLAGS]?: string | undefined };

const SIZE = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(ib?|b)?|b)?$/i;

/** `KB` and its kin are powers of 1,000. `KiB`, `Ki` and `K` are powers of 1,024. */
function bytesOf(flags: MemoryFlags, flag: keyof MemoryFlags, least: number): number | undefined {
  const text = flags[flag];
  if (text === undefined) return undefined;
  if (/^(none|infinity)$/i.test(text)) return Infinity;
  const [, count, prefix, suffix] = SIZE.exec(text.toLowerCase()) ?? [];
  const power = prefix ? "kmgt".indexOf(prefix) + 1 : 0;
  const bytes = Math.floor(Number(count) * (suffix === "b" ? 1000 : 1024) ** power);
  if (bytes >= least) return bytes;
  const what = least > 0 ? "a size above 0" : "a size";
  throw new UsageError(`--${flag} must be ${what}, such as 512MiB or 2GB, or none, but is ${JSON.stringify(text)}.`);
}

export function memoryOptionsOf(flags: MemoryFlags): Pick<RunOptions, "memoryLimit" | "spillDirectory" | "spillLimit"> {
  if (flags["spill-directory"] === "") throw new UsageError("--spill-directory must name a folder.");
  return {
    memoryLimit: bytesOf(flags, "memory-limit", 1),
    spillDirectory: flags["spill-directory"],
    spillLimit: bytesOf(flags, "spill-limit", 0),
  };
}
