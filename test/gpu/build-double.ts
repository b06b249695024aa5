import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { packagePath } from "../../compiler/package-root.js";
import { cudaHeader } from "./toolkit.js";

const ROOT = packagePath("test", "gpu");
const CACHE = packagePath(".build", "native", "cuda-double");
/** A name that does not change, for FUSEQ_CUDA_DRIVER outside the tests. */
const LINK = packagePath(".build", "libcuda-double.so");

export const DOUBLE_FLAGS = [
  ...["-std=c++20", "-fPIC", "-pthread", "-fvisibility=hidden", "-ffp-contract=off", "-frounding-math", "-Wall"],
  ...["-march=x86-64-v2", `-I${createRequire(import.meta.url)("node-api-headers").include_dir}`],
];

const filesIn = (folder: string, ending: string) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(ending))
    .sort()
    .map((name) => join(ROOT, folder, name));

/** Arguments that compile a folder as one unit, as the standard headers take longer to parse than a file does. */
export const unitOf = (folder: string) => [
  ...[`-I${ROOT}`, ...filesIn(folder, ".cc").flatMap((file) => ["-include", file])],
  ...["-x", "c++", "/dev/null"],
];

/** Runs a compiler unless its output for these contents is in the cache, and gives the path of that. */
export async function compileOnce(compiler: string, args: string[], contents: string[], extension: string) {
  const path = join(CACHE, createHash("sha256").update(contents.join("\0")).digest("hex").slice(0, 16) + extension);
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true });
  const { stderr } = await promisify(execFile)(compiler, [...args, "-o", `${path}.${process.pid}`]);
  process.stderr.write(stderr);
  renameSync(`${path}.${process.pid}`, path);
  return path;
}

function compileFolder(folder: string, flags: string[]) {
  const sources = [...filesIn(folder, ""), ...filesIn("simulator", ".h")].map((file) => readFileSync(file, "utf8"));
  const args = [...DOUBLE_FLAGS, ...flags];
  return compileOnce("g++", [...args, "-c", ...unitOf(folder)], [...args.filter(isNoPath), ...sources], ".o");
}

const isNoPath = (flag: string) => !flag.includes("node_modules");

/** The path of the library that stands in for libcuda. */
export async function buildDouble() {
  const objects = await Promise.all([
    compileFolder("simulator", ["-O1"]),
    compileFolder("double", cudaHeader ? ["-isystem", dirname(cudaHeader)] : []),
  ]);
  const names = objects.map((path) => path.slice(CACHE.length));
  const path = await compileOnce("g++", ["-shared", "-pthread", "-Wl,-Bsymbolic", ...objects], names, ".node");
  symlinkSync(path, `${LINK}.${process.pid}`);
  renameSync(`${LINK}.${process.pid}`, LINK);
  return path;
}
