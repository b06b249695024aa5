import { readFileSync } from "node:fs";
import { packagePath } from "../../compiler/package-root.js";
import { compileOnce } from "./build-double.js";
import { nvcc } from "./toolkit.js";

const FILES = ["arithmetic", "cooperation"].map((name) => packagePath("test", "gpu", "kernels", `${name}.cu`));

/** The PTX of all the kernels in kernels/. One module, as most of nvcc's time goes to its own headers. */
export async function compileKernels() {
  const args = ["-ptx", "-arch=sm_75", "-w", "-include", ...FILES];
  const contents = [nvcc, ...FILES.map((file) => readFileSync(file, "utf8"))];
  return readFileSync(await compileOnce(nvcc, args, contents, ".ptx"), "utf8");
}
