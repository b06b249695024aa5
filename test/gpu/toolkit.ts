import { existsSync } from "node:fs";
import { join } from "node:path";

/** The path of a file of the CUDA toolkit, if that is installed. */
function inToolkit(path: string) {
  const full = join(process.env.CUDA_HOME ?? process.env.CUDA_PATH ?? "/usr/local/cuda", path);
  return existsSync(full) ? full : undefined;
}

export const cudaHeader = inToolkit("include/cuda.h");
export const nvcc = inToolkit("bin/nvcc");
export const ptxas = inToolkit("bin/ptxas");
