// Finds, loads and checks a project's config.
import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { PLATFORM_NAMES } from "../../runtime/contract/manifest.js";
import { FuseqError } from "../../runtime/errors.js";
import { DEVICES } from "../../runtime/execution/options.js";
import { describeValue, listNames, quote, suggestNames } from "../../runtime/values/describe.js";
import type { Config } from "../dsl/config.js";
import { ABSENT, FOLDER, stampOf, type Dependencies } from "./dependencies.js";

export const TARGET_NAMES = ["cpu", "cuda"] as const;
const FILE_NAMES = ["ts", "mts", "js", "mjs", "cjs", "json"].map((extension) => `fuseq.config.${extension}`);

type Rule = readonly [expected: string, accepts: (value: unknown) => boolean];

const isText = (value: unknown): boolean => typeof value === "string" && value !== "";
const isTexts = (value: unknown): boolean => [value].flat().length > 0 && [value].flat().every(isText);
const isRecord = (value: unknown): value is object => Object.prototype.toString.call(value) === "[object Object]";
const oneOf = (names: readonly string[]): Rule => [
  `one of ${listNames(names)}`,
  (value) => names.includes(value as string),
];

const RULES: Readonly<Record<keyof Config, Rule>> = {
  files: ["a path, a glob or a list of them", isTexts],
  out: ["the path of a folder", isText],
  targets: [
    `a list of any of ${listNames(TARGET_NAMES)}`,
    (value) => Array.isArray(value) && value.every(oneOf(TARGET_NAMES)[1]),
  ],
  platform: oneOf(PLATFORM_NAMES),
  statistics: ["the path of a file", isText],
  optimize: ["true or false", (value) => typeof value === "boolean"],
  inputs: ["an object of paths by table", (value) => isRecord(value) && Object.values(value).every(isTexts)],
  threads: ["a whole number from 1 on", (value) => Number.isInteger(value) && (value as number) >= 1],
  device: oneOf(DEVICES),
};

function configError(where: string, problem: string): FuseqError {
  return new FuseqError("FUSEQ_CONFIG", `${where}: ${problem}`);
}

/** Refuses unknown keys and wrong values. `where` names their source. */
export function checkConfig(where: string, given: unknown, keys: readonly string[] = Object.keys(RULES)): Config {
  if (!isRecord(given)) throw configError(where, `the config must be an object, but is ${describeValue(given)}.`);
  for (const [key, value] of Object.entries(given)) {
    if (!keys.includes(key)) {
      const hint = suggestNames(key, keys) || ` There are ${listNames(keys)}.`;
      throw configError(where, `there is no option ${quote(key)}.${hint}`);
    }
    if (value === undefined || !Object.hasOwn(RULES, key)) continue;
    const [expected, accepts] = RULES[key as keyof Config];
    if (!accepts(value)) throw configError(where, `${key} must be ${expected}, but is ${describeValue(value)}.`);
  }
  return given;
}

function isFile(path: string, dependencies: Dependencies | undefined): boolean {
  dependencies?.note(path);
  return ![ABSENT, FOLDER].includes(stampOf(path));
}

/** The nearest config file in or above a folder. */
export function findConfig(folder: string, dependencies?: Dependencies): string | undefined {
  const found = FILE_NAMES.filter((name) => isFile(join(folder, name), dependencies));
  if (found.length > 1) throw configError(folder, `there are several configs: ${listNames(found)}. Keep one.`);
  if (found[0]) return join(folder, found[0]);
  return dirname(folder) === folder ? undefined : findConfig(dirname(folder), dependencies);
}

export async function readConfig(path: string, cwd: string, dependencies?: Dependencies): Promise<Config> {
  const name = relative(cwd, path);
  if (!isFile(path, dependencies)) throw configError(name, "there is no such config file.");
  if (path.endsWith(".json")) {
    try {
      return checkConfig(name, JSON.parse(readFileSync(path, "utf8").replace(/^\uFEFF/, "")));
    } catch (error) {
      throw error instanceof SyntaxError ? configError(name, `this is not JSON: ${error.message}.`) : error;
    }
  }
  const { runModule } = await import("../frontend/load/run-module.js");
  const exported = await runModule(path, cwd, dependencies);
  if (exported.__esModule && !("default" in exported))
    throw configError(name, "it has no default export. Write export default defineConfig({ … }).");
  return checkConfig(name, exported.__esModule ? await exported.default : exported);
}
