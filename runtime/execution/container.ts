import { readFileSync } from "node:fs";
import { totalmem } from "node:os";
import { posix } from "node:path";

export interface MachineMemory {
  readonly bytes: number;
  readonly isContainer: boolean;
}

const V1_FILES = ["memory.limit_in_bytes"];
const V2_FILES = ["memory.max", "memory.high"];

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return "";
  }
}

const unescaped = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));

/** The files that limit this process's control group and those around it, in either version. */
function* limitFiles(read: (path: string) => string): Generator<string> {
  const groups = read("/proc/self/cgroup");
  const v1 = /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m.exec(groups)?.[1];
  const v2 = /^0::(.*)$/m.exec(groups)?.[1];
  const mounts = /^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/gm;
  for (const [, root, mount, type, options] of read("/proc/self/mountinfo").matchAll(mounts)) {
    const group = type === "cgroup2" ? v2 : options!.split(",").includes("memory") ? v1 : undefined;
    if (group === undefined) continue;
    const names = posix.relative(unescaped(root!), group).split("/").filter(Boolean);
    // A container may see its own group under a name from outside.
    for (let depth = names[0] === ".." ? 0 : names.length; depth >= 0; depth--) {
      for (const file of type === "cgroup2" ? V2_FILES : V1_FILES)
        yield posix.join(unescaped(mount!), ...names.slice(0, depth), file);
    }
  }
}

/** The least of the machine's memory and the limits that the process is under. */
export function machineMemory(read: (path: string) => string = textOf, physical: number = totalmem()): MachineMemory {
  const limits = Array.from(limitFiles(read), (file) => Number(read(file))).filter((bytes) => bytes > 0);
  const bytes = Math.min(physical, ...limits);
  return { bytes, isContainer: bytes < physical };
}
