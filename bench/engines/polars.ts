import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { type Table, tableFromIPC } from "apache-arrow";
import type pl from "nodejs-polars";
import { type TableFile, writeWhole } from "../data/store.js";
import type { Workload } from "../workload.js";
import type { Contender, Mode, Peer, StringForms } from "./contender.js";

type Frames = ReadonlyMap<string, pl.DataFrame>;

const ENGINES = ["in-memory", "streaming"] as const;
const PART_ROWS = 65_536;

export class Polars implements Peer {
  private constructor(
    private readonly polars: typeof pl,
    private readonly layouts: Map<string, Frames>,
  ) {}

  /** Polars reads its thread count once, so every call in a process must give the same one. */
  static async load(tables: readonly TableFile[], forms: StringForms, threads: number): Promise<Polars> {
    process.env["POLARS_MAX_THREADS"] = String(threads);
    const { default: polars } = await import("nodejs-polars");
    // Dictionaries are read as categoricals.
    const read: Frames = new Map(tables.map(({ name, path }) => [name, polars.readIPC(path).rechunk()]));
    const recastAll = (from: pl.DataType, to: pl.DataType): Frames =>
      new Map([...read].map(([name, frame]) => [name, recast(polars, frame, from, to)]));
    const layouts = new Map<string, Frames>();
    if (forms.plain) layouts.set("", recastAll(polars.Categorical, polars.String));
    // A factor that never repeats is no dictionary for fuseq, but Polars still joins it faster as a categorical.
    if (forms.encoded) layouts.set(", categorical", forms.plain ? read : recastAll(polars.String, polars.Categorical));
    return new Polars(polars, layouts);
  }

  async prepare(workload: Workload): Promise<Contender> {
    const modes = [...this.layouts].flatMap(([layout, frames]) =>
      ENGINES.map((engine): Mode => {
        const plan = workload.polars(this.polars, (name) => frames.get(name)!.lazy());
        const run = (): pl.DataFrame => plan.collectSync({ engine });
        return { name: engine + layout, run, answer: () => this.toArrow(run()) };
      }),
    );
    return { name: "Polars", modes };
  }

  /** The path of a copy of a table as Parquet, beside its Arrow file, which DuckDB has no reader for. */
  async parquetOf({ path }: TableFile): Promise<string> {
    const parquet = path.replace(/\.ipc$/, ".parquet");
    if (existsSync(parquet)) return parquet;
    await writeWhole(parquet, (to) => this.polars.readIPC(path).writeParquet(to, { compression: "lz4" }));
    return parquet;
  }

  private async *toArrow(frame: pl.DataFrame): AsyncIterable<Table> {
    for (let start = 0; start === 0 || start < frame.height; start += PART_ROWS) {
      const part = recast(this.polars, frame.slice(start, PART_ROWS), this.polars.Categorical, this.polars.String);
      yield tableFromIPC(part.writeIPCStream());
      // Finalizers free the parts before it.
      await setImmediate();
    }
  }
}

function recast(polars: typeof pl, frame: pl.DataFrame, from: pl.DataType, to: pl.DataType): pl.DataFrame {
  const { columns, dtypes } = frame;
  const names = columns.filter((_, index) => dtypes[index]!.variant === from.variant);
  return names.length > 0 ? frame.withColumns(polars.col(names).cast(to)) : frame;
}
