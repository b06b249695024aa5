import { delimiter, join, resolve } from "node:path";
import type { Platform } from "../../runtime/contract/manifest.js";

/** What GCC, binutils and Debian must know of a platform. */
interface GnuTarget {
  readonly cpu: string;
  readonly triple: string;
  readonly debianArchitecture: string;
  /** For C and C++. */
  readonly flags: readonly string[];
  /** The assembly that jumps to a function. */
  readonly jump: (name: string) => string;
}

export const GNU_TARGETS: Readonly<Record<Platform, GnuTarget>> = {
  "linux-x64": {
    cpu: "x86-64",
    triple: "x86_64-linux-gnu",
    debianArchitecture: "amd64",
    flags: ["-march=x86-64-v2"],
    jump: (name) => `jmp ${name}@PLT`,
  },
  "linux-arm64": {
    cpu: "arm64",
    triple: "aarch64-linux-gnu",
    debianArchitecture: "arm64",
    // Its `char` would be unsigned, and the same source would give other values.
    flags: ["-march=armv8-a", "-fsigned-char"],
    jump: (name) => `b ${name}`,
  },
};

/** A folder in which another platform's packages were unpacked. */
export function sysroot(): string | undefined {
  return process.env.FUSEQ_SYSROOT ? resolve(process.env.FUSEQ_SYSROOT) : undefined;
}

/** Where a cross compiler looks before its own folders. Unlike the machine's compiler, it ignores LIBRARY_PATH. */
export function crossFlags(platform: Platform): string[] {
  const { triple } = GNU_TARGETS[platform];
  const root = sysroot();
  const named = process.env.LIBRARY_PATH?.split(delimiter).filter((folder) => folder !== "") ?? [];
  const libraries = [...named, ...(root ? [join(root, "usr/lib", triple)] : [])];
  const headers = root ? [join(root, "usr/include", triple), join(root, "usr/include")] : [];
  return [...libraries.map((folder) => `-B${resolve(folder)}/`), ...headers.map((folder) => `-isystem${folder}`)];
}
