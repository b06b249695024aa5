// NVIDIA's math library, which comes with the CUDA toolkit as LLVM bitcode.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";

const FILE = "libdevice.10.bc";
const PREFIX = "__nv_";

/** Of the functions that the CPU gets from libm, those that `Math` has under the same name. */
export function libdeviceSymbolOf(name: string): string | undefined {
  return Object.hasOwn(Math, name) ? PREFIX + name : undefined;
}

/** As a user writes it, if the symbol is one of libdevice's. */
export function mathNameOf(symbol: string): string | undefined {
  return symbol.startsWith(PREFIX) ? `Math.${symbol.slice(PREFIX.length)}` : undefined;
}

function usualToolkits(): string[] {
  const versions = existsSync("/usr/local") ? readdirSync("/usr/local").filter((name) => /^cuda-\d/.test(name)) : [];
  versions.sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
  return [
    "/usr/local/cuda",
    "/opt/cuda",
    ...versions.map((name) => join("/usr/local", name)),
    "/usr/lib/cuda",
    "/usr/lib/nvidia-cuda-toolkit",
  ];
}

/** Where it is looked for. A toolkit that the environment names is the only one. */
function libdevicePaths(): string[] {
  const named = [process.env.CUDA_HOME, process.env.CUDA_PATH].filter((folder): folder is string => !!folder);
  return (named.length > 0 ? named : usualToolkits()).flatMap((folder) => [
    join(folder, "nvvm", "libdevice", FILE),
    join(folder, "libdevice", FILE),
  ]);
}

export function findLibdevice(): string | undefined {
  return libdevicePaths().find((path) => existsSync(path));
}

export const LIBDEVICE_REMEDY = "Install the CUDA toolkit, or set CUDA_HOME to its folder.";
