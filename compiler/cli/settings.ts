import { PLATFORM_NAMES } from "../../runtime/contract/manifest.js";
import { DEVICES } from "../../runtime/execution/options.js";
import { findConfig, TARGET_NAMES } from "../driver/config-file.js";
import { resolveSettings, type Overrides, type Settings } from "../driver/settings.js";
import { withFrontEnd } from "./load.js";
import { UsageError } from "./usage.js";

export const CONFIG_FLAG = { config: { type: "string" } } as const;

/** The flags of every command that generates code. They have no defaults, which would hide the config's. */
export const BUILD_FLAGS = {
  ...CONFIG_FLAG,
  target: { type: "string" },
  stats: { type: "string" },
  optimize: { type: "boolean" },
  "no-optimize": { type: "boolean" },
} as const;

interface Flags {
  readonly config?: string | undefined;
  readonly out?: string | undefined;
  readonly target?: string | undefined;
  readonly platform?: string | undefined;
  readonly stats?: string | undefined;
  readonly optimize?: boolean | undefined;
  readonly "no-optimize"?: boolean | undefined;
  readonly threads?: string | undefined;
  readonly device?: string | undefined;
}

export function choose<Name extends string>(kind: string, names: readonly Name[], given: string): Name {
  if (names.includes(given as Name)) return given as Name;
  const all = `${names.slice(0, -1).join(", ")} and ${names.at(-1)}`;
  throw new UsageError(`There is no ${kind} ${JSON.stringify(given)}. There are ${all}.`);
}

export function overridesOf(flags: Flags, files: readonly string[]): Overrides {
  return {
    cwd: process.cwd(),
    config: flags.config,
    files: files.length > 0 ? files : undefined,
    out: flags.out,
    targets: flags.target?.split(",").map((name) => choose("target", TARGET_NAMES, name)),
    platform: flags.platform === undefined ? undefined : choose("platform", PLATFORM_NAMES, flags.platform),
    statistics: flags.stats,
    optimize: flags["no-optimize"] ? false : flags.optimize,
    threads: flags.threads === undefined ? undefined : Number(flags.threads),
    device: flags.device === undefined ? undefined : choose("device", DEVICES, flags.device),
  };
}

/** The flags and files of a command, with the config's values for those that are missing. */
export async function settingsOf(flags: Flags, files: readonly string[] = []): Promise<Settings> {
  const overrides = overridesOf(flags, files);
  const config = flags.config ?? findConfig(overrides.cwd) ?? false;
  const work = (): Promise<Settings> => resolveSettings({ ...overrides, config });
  return config && !config.endsWith(".json") ? withFrontEnd(work, { keepsCode: false }) : work();
}
