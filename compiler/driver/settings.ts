// Merges flags or a plugin's options with the config file and the defaults.
import { dirname, isAbsolute, relative, resolve } from "node:path";
import { expandGlob, isGlob } from "../../runtime/sources/glob.js";
import type { Config } from "../dsl/config.js";
import { findConfig, readConfig } from "./config-file.js";
import { ABSENT, stampOf, type Dependencies } from "./dependencies.js";
import { DEFAULT_STATISTICS_FILE } from "./statistics-file.js";

/** What outranks the config file. Paths start from `cwd`. */
export interface Overrides extends Omit<Config, "files" | "inputs"> {
  readonly cwd: string;
  /** The config file. The default is the nearest in or above `cwd`, and `false` means none. */
  readonly config?: string | false | undefined;
  readonly files?: readonly string[] | undefined;
}

export interface Settings {
  /** Messages name files from here. */
  readonly cwd: string;
  /** The config's folder, or else `cwd`. */
  readonly root: string;
  /** As they were given, and the files that they stand for. */
  readonly patterns: readonly string[];
  readonly files: readonly string[];
  readonly out: string | undefined;
  readonly targets: NonNullable<Config["targets"]>;
  /** Of an artifact. Commands that run a query themselves compile it for this machine. */
  readonly platform: Config["platform"];
  readonly statistics: { readonly path: string; readonly isOptional: boolean };
  readonly optimize: boolean;
  readonly inputs: ReadonlyMap<string, readonly string[]>;
  readonly threads: number | undefined;
  readonly device: NonNullable<Config["device"]>;
}

/** The sources that a glob matches from a folder. `onFolder` hears of each folder before it is listed. */
export async function matchSources(
  pattern: string,
  from: string,
  onFolder?: (path: string) => void,
): Promise<string[]> {
  const enters = (folder: string): boolean => {
    if (folder.slice(from.length).endsWith("/node_modules/") && !pattern.includes("node_modules")) return false;
    onFolder?.(folder);
    return true;
  };
  const found = await expandGlob(resolve(from, pattern), undefined, enters);
  return found.filter((path) => !/\.d(\.query)?\.[cm]?ts$/.test(path));
}

async function expand(
  patterns: readonly string[],
  folder: string,
  mustMatch: boolean,
  dependencies?: Dependencies,
): Promise<string[]> {
  const files = new Set<string>();
  for (const given of patterns) {
    const isLiteral = stampOf(resolve(folder, given)) !== ABSENT;
    const excludes = !isLiteral && given.startsWith("!");
    const pattern = given.slice(excludes ? 1 : 0);
    const isPattern = !isLiteral && isGlob(pattern);
    const matched = isPattern ? await matchSources(pattern, folder) : [resolve(folder, pattern)];
    if (isPattern) dependencies?.globs.push({ pattern, folder, files: matched });
    // It stays as a name, so the build says that it is missing rather than go on without its queries.
    if (matched.length === 0 && !excludes && mustMatch) files.add(resolve(folder, pattern));
    for (const path of matched) files[excludes ? "delete" : "add"](path);
  }
  return [...files];
}

export async function resolveSettings(given: Overrides, dependencies?: Dependencies): Promise<Settings> {
  const { cwd, config: named } = given;
  const path = named === undefined ? findConfig(cwd, dependencies) : named && resolve(cwd, named);
  const config = path ? await readConfig(path, cwd, dependencies) : {};
  const root = path ? dirname(path) : cwd;
  // Messages show these paths, so they stay short where they can.
  const placed = (folder: string, name: string): string =>
    isAbsolute(name) || folder === process.cwd() ? name : relative(".", resolve(folder, name)) || ".";
  const pathOf = (key: "out" | "statistics"): string | undefined =>
    given[key] === undefined ? config[key] && placed(root, config[key]) : placed(cwd, given[key]);
  const inputs = Object.entries(config.inputs ?? {}).map(([table, places]) => {
    const all = [places].flat().map((place) => (URL.canParse(place) ? place : placed(root, place)));
    return [table, all] as const;
  });
  const statistics = pathOf("statistics");
  const patterns = given.files ?? [config.files ?? []].flat();
  return {
    cwd,
    root,
    patterns,
    files: await expand(patterns, given.files ? cwd : root, !!given.files, dependencies),
    out: pathOf("out"),
    targets: given.targets ?? config.targets ?? ["cpu"],
    platform: given.platform ?? config.platform,
    statistics: { path: statistics ?? placed(root, DEFAULT_STATISTICS_FILE), isOptional: statistics === undefined },
    optimize: given.optimize ?? config.optimize ?? true,
    inputs: new Map(inputs),
    threads: given.threads ?? config.threads,
    device: given.device ?? config.device ?? "cpu",
  };
}
