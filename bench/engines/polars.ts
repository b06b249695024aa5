import { Table, tableFromIPC, tableToIPC } from "apache-arrow";
import type pl from "nodejs-polars";
import type { Tables } from "../workload.js";
import { anyEncoded, type EncodedColumns, type Mode, type Peer } from "./contender.js";

type Frames = ReadonlyMap<string, pl.DataFrame>;

const ENGINES = ["in-memory", "streaming"] as const;

/** Polars reads its thread count once, so every call in a process must give the same one. */
export async function loadPolars(tables: Tables, encoded: EncodedColumns, threads: number): Promise<Peer> {
  process.env["POLARS_MAX_THREADS"] = String(threads);
  const { default: polars } = await import("nodejs-polars");
  const plain: Frames = new Map(Object.entries(tables).map(([name, table]) => [name, toFrame(polars, table)]));
  const layouts = new Map([["", plain]]);
  if (anyEncoded(encoded)) layouts.set(", categorical", withCategoricals(polars, plain, encoded));

  return {
    async prepare(workload) {
      const modes = [...layouts].flatMap(([layout, frames]) =>
        ENGINES.map((engine): Mode => {
          const plan = workload.polars(polars, (name) => frames.get(name)!.lazy());
          const run = (): pl.DataFrame => plan.collectSync({ engine });
          return { name: engine + layout, run, answer: async () => tableFromIPC(run().writeIPCStream()) };
        }),
      );
      return { name: "Polars", modes };
    },
  };
}

function toFrame(polars: typeof pl, table: Table): pl.DataFrame {
  // A batch at a time, since a whole table can outgrow one buffer.
  const parts = table.batches.map((batch) => polars.readIPC(Buffer.from(tableToIPC(new Table(batch), "file"))));
  return polars.concat(parts).rechunk();
}

function withCategoricals(polars: typeof pl, frames: Frames, encoded: EncodedColumns): Frames {
  return new Map(
    [...frames].map(([name, frame]) => {
      const casts = (encoded[name] ?? []).map((column) => polars.col(column).cast(polars.Categorical));
      return [name, casts.length > 0 ? frame.withColumns(...casts) : frame];
    }),
  );
}
