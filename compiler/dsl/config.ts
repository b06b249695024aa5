/** What `fuseq.config.ts` exports by default. Paths start from its folder, and flags override it. */
export interface Config {
  /** The query files: paths, or globs with `*`, `?` and `**`. One that starts with `!` takes files out again. */
  readonly files?: string | readonly string[] | undefined;
  /** The artifact's folder. */
  readonly out?: string | undefined;
  /** `"cuda"` adds code for NVIDIA GPUs. CPU code is made in any case. */
  readonly targets?: readonly ("cpu" | "cuda")[] | undefined;
  /** Where the artifact is to run. The default is this machine's platform. */
  readonly platform?: "linux-x64" | "linux-arm64" | undefined;
  /** The statistics file. The default is `fuseq.stats.json`, if it is there. */
  readonly statistics?: string | undefined;
  /** With `false`, every step runs as it was written. */
  readonly optimize?: boolean | undefined;
  /** For commands that run queries: the file, folder, glob or URL of each table. */
  readonly inputs?: { readonly [table: string]: string | readonly string[] } | undefined;
  /** For commands that run queries. The default is the number of cores. */
  readonly threads?: number | undefined;
  /** For commands that run queries. The default is `"cpu"`. */
  readonly device?: "cpu" | "gpu" | "auto" | undefined;
}

/** Gives a config its type. */
export function defineConfig(config: Config): Config {
  return config;
}
