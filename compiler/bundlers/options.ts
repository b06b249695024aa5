import type { Config } from "../dsl/config.js";

/** They override the config file. Paths start from the bundler's root. */
export interface Options extends Pick<Config, "targets" | "platform" | "statistics" | "optimize"> {
  /** The config file. The default is the nearest in or above the bundler's root, and `false` means none. */
  readonly config?: string | false | undefined;
  /** Matches the paths of files that are named like query files, but are to be left alone. */
  readonly exclude?: RegExp | undefined;
  /** With `false`, no `NAME.d.query.ts` is written beside a query file. */
  readonly types?: boolean | undefined;
}

export const OPTION_NAMES = ["config", "exclude", "types", "targets", "platform", "statistics", "optimize"];
