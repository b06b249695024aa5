import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";

/** The path of a file of the CUDA toolkit, if that is installed. A toolkit that the environment names is the only one. */
export function inToolkit(path: string): string | undefined {
  const named = process.env["CUDA_HOME"] || process.env["CUDA_PATH"];
  const onPath = (process.env["PATH"] ?? "").split(delimiter).map((folder) => join(folder, ".."));
  return (named ? [named] : ["/usr/local/cuda", ...onPath]).map((folder) => join(folder, path)).find(existsSync);
}

export const ptxas = inToolkit("bin/ptxas");

export const ARCHITECTURES = ["sm_75", "sm_80", "sm_90", "sm_120"] as const;

export interface KernelResources {
  readonly kernel: string;
  readonly architecture: string;
  readonly registers: number;
  /** Stored and loaded, with those of the functions that are compiled for it. */
  readonly spillBytes: number;
  readonly stackBytes: number;
  readonly sharedBytes: number;
}

function parseResources(log: string): KernelResources[] {
  return log
    .split("Compiling entry function ")
    .slice(1)
    .map((text) => {
      const [, kernel, architecture] = /^'(.*)' for '(.*)'/.exec(text)!;
      const total = (unit: string): number =>
        [...text.matchAll(new RegExp(`(\\d+) ${unit}`, "g"))].reduce((sum, [, count]) => sum + Number(count), 0);
      return {
        kernel: kernel!,
        architecture: architecture!,
        registers: total("registers"),
        spillBytes: total("bytes spill"),
        stackBytes: total("bytes stack frame"),
        sharedBytes: total("bytes smem"),
      };
    });
}

/** Compiles a file of PTX as a driver would, and throws if ptxas does not accept it. `only` names kernels. */
export async function assemble(
  path: string,
  architecture: string,
  only?: readonly string[],
): Promise<KernelResources[]> {
  const args = ["--verbose", `--gpu-name=${architecture}`, path, "--output-file", "/dev/null"];
  if (only) args.push(`--entry=${only.join()}`);
  const { stdout, stderr } = await promisify(execFile)(ptxas!, args, { maxBuffer: Infinity });
  return parseResources(stdout + stderr);
}
