import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { type Table, tableFromIPC } from "apache-arrow";
import type pl from "nodejs-polars";
import type { FileCopy } from "../data/file-copies.js";
import { type TableFile, writeWhole } from "../data/store.js";
import type { Workload } from "../workload.js";
import type { Contender, Mode, Peer, StringForms } from "./contender.js";

type Frames = ReadonlyMap<string, Pick<pl.DataFrame, "lazy">>;

const ENGINES = ["in-memory", "streaming"] as const;
const PART_ROWS = 65_536;

/** Polars reads its thread count once, so every call in a process must give the same one. */
export async function loadPolars(threads: number): Promise<typeof pl> {
  process.env["POLARS_MAX_THREADS"] = String(threads);
  return (await import("nodejs-polars")).default;
}

/** The path of a copy of a table as Parquet, beside its Arrow file, which DuckDB has no reader for. */
export async function parquetOf(polars: typeof pl, { path }: TableFile): Promise<string> {
  const parquet = path.replace(/\.ipc$/, ".parquet");
  if (existsSync(parquet)) return parquet;
  await writeWhole(parquet, (to) => polars.readIPC(path).writeParquet(to, { compression: "lz4" }));
  return parquet;
}

/** A text file is given its types, so that no time goes to inferring them. */
function scan(polars: typeof pl, { format, path, typed }: FileCopy): pl.LazyDataFrame {
  if (format === "parquet") return polars.scanParquet(path, { cache: false });
  const { schema } = polars.scanParquet(typed).head(0).collectSync();
  if (format === "csv") return polars.scanCSV(path, { schema, cache: false });
  // Its reader of JSON takes no schema.
  const dates = Object.keys(schema).filter((name) => schema[name]!.variant === "Date");
  return polars.scanJson(path).withColumns(...dates.map((name) => polars.col(name).str.strptime(polars.Date, "%F")));
}

export class Polars implements Peer {
  private constructor(
    private readonly polars: typeof pl,
    private readonly layouts: Map<string, Frames>,
  ) {}

  static overFiles(polars: typeof pl, files: readonly FileCopy[]): Polars {
    const scans = new Map(files.map((file) => [file.name, { lazy: () => scan(polars, file) }]));
    return new Polars(polars, new Map([["", scans]]));
  }

  static load(polars: typeof pl, tables: readonly TableFile[], forms: StringForms): Polars {
    // Dictionaries are read as categoricals.
    const read = new Map(tables.map(({ name, path }) => [name, polars.readIPC(path).rechunk()]));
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
