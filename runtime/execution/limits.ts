import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { machineMemory, type MachineMemory } from "./container.js";
import type { RunOptions } from "./options.js";

/** What a run may take. The default memory limit is shared by all the runs of the process that have it. */
export type Limits = readonly [memoryLimit: number, isDefault: boolean, spillDirectory: string, spillLimit: number];

const NO_LIMIT = 2 ** 62;
const NODE_BYTES = 64 << 20;

let memory: MachineMemory | undefined;
let temporaryFolder: string | undefined;

export const knownMemory = (): MachineMemory => (memory ??= machineMemory());

/** The rest is for Node, the inputs and results that it holds, and pages that are kept for reuse. */
export function defaultMemoryLimit({ bytes }: MachineMemory = knownMemory()): number {
  return Math.floor(Math.max(bytes * 0.75 - NODE_BYTES, bytes / 4));
}

export function limitsOf({ memoryLimit, spillDirectory, spillLimit = NO_LIMIT }: RunOptions): Limits {
  const directory = spillDirectory ?? process.env.FUSEQ_SPILL_DIRECTORY;
  return [
    Math.min(memoryLimit ?? defaultMemoryLimit(), NO_LIMIT),
    memoryLimit === undefined,
    directory ? resolve(directory) : (temporaryFolder ??= resolve(tmpdir())),
    Math.min(spillLimit, NO_LIMIT),
  ];
}
