import { inToolkit } from "../../bench/gpu/ptxas.js";

export const cudaHeader = inToolkit("include/cuda.h");
export const nvcc = inToolkit("bin/nvcc");
export { ptxas } from "../../bench/gpu/ptxas.js";
