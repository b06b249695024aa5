import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { HOST_PLATFORM, type Platform } from "../../runtime/contract/manifest.js";
import { crossFlags, GNU_TARGETS } from "./gnu-targets.js";

/** The programs that a build runs, and the Debian package of each. */
export const TOOLS = {
  opt: { command: "opt-14", debianPackage: "llvm-14" },
  llc: { command: "llc-14", debianPackage: "llvm-14" },
  llvmLink: { command: "llvm-link-14", debianPackage: "llvm-14" },
  linker: { command: "g++", debianPackage: "g++" },
  nm: { command: "nm", debianPackage: "binutils" },
  objcopy: { command: "objcopy", debianPackage: "binutils" },
} as const;

export class ToolchainError extends Error {
  override readonly name = "ToolchainError";
  /** What a tool printed as it failed. */
  output: string | undefined;
}

let freeSlots = availableParallelism();
const waiting: (() => void)[] = [];

/** Does work that keeps a core busy, when one is free. */
export async function inSlot<T>(work: () => Promise<T>): Promise<T> {
  if (freeSlots > 0) freeSlots--;
  else await new Promise<void>((resolve) => waiting.push(resolve));
  try {
    return await work();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else freeSlots++;
  }
}

/** Runs a tool, no more of them at once than there are cores, and gives its output. GNU tools take a `platform`. */
export function runTool(
  tool: keyof typeof TOOLS,
  args: readonly string[],
  platform: Platform = HOST_PLATFORM,
): Promise<string> {
  const isCross = platform !== HOST_PLATFORM;
  const command = (isCross ? `${GNU_TARGETS[platform].triple}-` : "") + TOOLS[tool].command;
  return inSlot(
    () =>
      new Promise((resolve, reject) =>
        execFile(
          command,
          isCross && tool === "linker" ? [...crossFlags(platform), ...args] : args,
          { maxBuffer: Infinity, env: { ...process.env, LC_ALL: "C" } },
          (error, stdout, stderr) => {
            if (!error) return resolve(stdout);
            const missing = `${command} is not installed. Run "fuseq doctor" to see how to install it.`;
            const output = stderr.trim();
            const message = error.code === "ENOENT" ? missing : `${command} failed: ${output || error.message}`;
            reject(Object.assign(new ToolchainError(message), { output }));
          },
        ),
      ),
  );
}
