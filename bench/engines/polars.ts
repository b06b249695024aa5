import { existsSync } from "node:fs";
import { type Table, tableFromIPC } from "apache-arrow";
import type pl from "nodejs-polars";
import { dictionaryColumns } from "../data/dictionary.js";
import { type StoredTable, writeWhole } from "../data/store.js";
import type { Workload } from "../workload.js";
import type { Contender, Mode, Peer } from "./contender.js";

type Frames = ReadonlyMap<string, pl.DataFrame>;

const ENGINES = ["in-memory", "streaming"] as const;

/** Holds the tables with plain strings and, if fuseq gets dictionaries, with those columns as categoricals too. */
export class Polars implements Peer {
  private constructor(
    private readonly polars: typeof pl,
    private readonly layouts: Map<string, Frames>,
  ) {}

  /** Polars reads its thread count once, so every call in a process must give the same one. */
  static async load(tables: readonly StoredTable[], threads: number): Promise<Polars> {
    process.env["POLARS_MAX_THREADS"] = String(threads);
    const { default: polars } = await import("nodejs-polars");
    const read: Frames = new Map(tables.map(({ name, path }) => [name, polars.readIPC(path).rechunk()]));
    const plain: Frames = new Map([...read].map(([name, frame]) => [name, withPlainStrings(polars, frame)]));
    const layouts = new Map([["", plain]]);
    if (tables.some(({ table }) => dictionaryColumns(table).length > 0)) layouts.set(", categorical", read);
    return new Polars(polars, layouts);
  }

  async prepare(workload: Workload): Promise<Contender> {
    const modes = [...this.layouts].flatMap(([layout, frames]) =>
      ENGINES.map((engine): Mode => {
        const plan = workload.polars(this.polars, (name) => frames.get(name)!.lazy());
        const run = (): pl.DataFrame => plan.collectSync({ engine });
        const answer = async (): Promise<Table> => tableFromIPC(withPlainStrings(this.polars, run()).writeIPCStream());
        return { name: engine + layout, run, answer };
      }),
    );
    return { name: "Polars", modes };
  }

  /** The path of a copy of a table as Parquet, beside its Arrow file, which DuckDB has no reader for. */
  async parquetOf({ name, path }: StoredTable): Promise<string> {
    const parquet = path.replace(/\.ipc$/, ".parquet");
    const frame = this.layouts.get("")!.get(name)!;
    if (!existsSync(parquet)) await writeWhole(parquet, (to) => frame.writeParquet(to, { compression: "lz4" }));
    return parquet;
  }
}

function withPlainStrings(polars: typeof pl, frame: pl.DataFrame): pl.DataFrame {
  const encoded = frame.columns.filter((_, index) => frame.dtypes[index]!.variant === "Categorical");
  return encoded.length > 0 ? frame.withColumns(polars.col(encoded).cast(polars.String)) : frame;
}
