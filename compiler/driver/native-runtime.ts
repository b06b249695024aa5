// The package has the native runtime for this machine. That for another is compiled into the cache on first use.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { GNU_TARGETS, sysroot } from "../../ir/llvm/gnu-targets.js";
import { runTool, ToolchainError } from "../../ir/llvm/toolchain.js";
import { HOST_PLATFORM, type Platform } from "../../runtime/contract/manifest.js";
import { packagePath } from "../package-root.js";
import type { Cache } from "./cache.js";
import { allSettled, digest } from "./files.js";
import { LIBRARIES, noticesOf } from "./native-libraries.js";
import { findFile } from "./plugin-inputs.js";

export const RUNTIME_OBJECT = packagePath("dist", "native", "runtime.o");

/** Written by scripts/build-native.js. */
interface Recipe {
  readonly flags: Readonly<Record<Platform, readonly string[]>>;
  /** Files that are compiled as one, and a hash of all that they include. */
  readonly units: readonly { readonly files: readonly string[]; readonly hash: string }[];
  /** All sources and headers, by relative path. */
  readonly texts: Readonly<Record<string, string>>;
}

interface CrossTools {
  readonly version: string | undefined;
  readonly archives: readonly string[];
  readonly lack?: { readonly detail: string; readonly remedy: string };
}

export async function findCrossTools(platform: Platform): Promise<CrossTools> {
  const { triple, debianArchitecture: architecture } = GNU_TARGETS[platform];
  const version = await runTool("linker", ["--version"], platform).catch(() => undefined);
  const compiler = version ? [] : [`g++-${triple.replace("_", "-")}`];
  const archives: string[] = [];
  const libraries = new Set<string>();
  for (const library of LIBRARIES) {
    for (const name of library.archives) {
      const path = version && (await findFile(name, platform));
      if (path) archives.push(path);
      else libraries.add(`${library.debianPackage}:${architecture}`);
    }
  }
  if (libraries.size === 0) return { version, archives };
  const packages = [...compiler, ...libraries].join(" ");
  const remedy = `sudo dpkg --add-architecture ${architecture} && sudo apt-get update && sudo apt-get install ${packages}
Or unpack the libraries into a folder, and name it in FUSEQ_SYSROOT.`;
  return {
    version,
    archives,
    lack: { detail: `its ${version ? "libraries were" : "compiler was"} not found`, remedy },
  };
}

export function readRecipe(): Recipe {
  return JSON.parse(readFileSync(packagePath("dist", "native", "recipe.json"), "utf8")) as Recipe;
}

/** Writes the sources into a folder, and gives the flags that compile them there. */
export function unpackSources({ texts, flags }: Recipe, platform: Platform, folder: string): string[] {
  for (const [name, text] of Object.entries(texts)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return [...flags[platform], `-I${folder}`, `-ffile-prefix-map=${folder}=.`, "-include", "common.h"];
}

async function compileUnit(files: readonly string[], flags: string[], platform: Platform, path: string): Promise<void> {
  writeFileSync(`${path}.cc`, files.map((file) => `#include "${file}"\n`).join(""));
  try {
    await runTool("linker", [...flags, "-c", `${path}.cc`, "-o", path], platform);
  } catch (error) {
    if (files.length === 1) throw error;
    // Private names of two files may clash.
    const parts = files.map((_, index) => `${path}.${index}.o`);
    await allSettled(files.map((file, index) => compileUnit([file], flags, platform, parts[index]!)));
    await runTool("linker", ["-r", "-nostdlib", ...parts, "-o", path], platform);
  }
}

async function crossCompile(platform: Platform, cache: Cache): Promise<string> {
  const { version, archives, lack } = await findCrossTools(platform);
  if (lack) throw new ToolchainError(`Cannot build for ${platform}: ${lack.detail}. On Debian, run:\n${lack.remedy}`);
  const recipe = readRecipe();
  const tools = digest([version!, ...recipe.flags[platform], ...archives.map((path) => readFileSync(path))]);
  const units = recipe.units.map(({ files, hash }) => ({ files, name: `${digest([tools, hash])}-unit.o` }));
  const { path } = await cache.obtain(`${digest(units.map(({ name }) => name))}-runtime.o`, async (output) => {
    console.error(
      `Compiling the native runtime for ${platform}. It takes a few minutes, and is then kept in the cache.`,
    );
    const flags = unpackSources(recipe, platform, `${output}.sources`);
    // Each is kept too, so a build that was stopped goes on from there.
    const objects = await allSettled(
      units.map(({ files, name }) => cache.obtain(name, (object) => compileUnit(files, flags, platform, object))),
    );
    const inputs = [...objects.map((object) => object.path), ...archives];
    await runTool("linker", ["-r", "-nostdlib", ...inputs, "-o", output], platform);
  });
  return path;
}

/** The path of a platform's runtime object, and the licences of what it holds. */
export async function runtimeFor(platform: Platform, cache: Cache): Promise<{ object: string; notices: string }> {
  if (platform === HOST_PLATFORM)
    return { object: RUNTIME_OBJECT, notices: readFileSync(packagePath("dist", "native", "notices.txt"), "utf8") };
  return { object: await crossCompile(platform, cache), notices: noticesOf([sysroot() ?? "/", "/"]) };
}
