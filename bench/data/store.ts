// Keeps the tables of datasets on disk, as generating them takes far longer than reading them.
import { createHash } from "node:crypto";
import { createWriteStream, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { RecordBatchFileWriter, RecordBatchReader, Table } from "apache-arrow";
import { benchPath } from "../paths.js";
import { type DataOptions, type Dataset, stringsOf } from "../workload.js";

/** What every dataset is made with. */
const COMMON_SOURCES = ["column-writer", "dictionary", "duckdb-arrow", "random", "table-writer"];

export interface StoreOptions extends DataOptions {
  readonly cacheDirectory: string;
}

export interface TableFile {
  readonly name: string;
  /** An Arrow IPC file, with the extension that Polars asks for. */
  readonly path: string;
}

export interface StoredTable extends TableFile {
  readonly table: Table;
}

/** Writes the tables that are not under `cacheDirectory` yet. */
export async function storeTables(
  dataset: Dataset,
  names: readonly string[],
  options: StoreOptions,
): Promise<TableFile[]> {
  const strings = stringsOf(dataset, options);
  const sources = [...COMMON_SOURCES.map((name) => benchPath(`data/${name}.ts`)), ...dataset.sources(options)];
  const folder = join(options.cacheDirectory, [dataset.name, options.scale, strings, digestOf(sources)].join("-"));
  mkdirSync(folder, { recursive: true });
  const pathOf = (name: string): string => join(folder, `${name}.ipc`);

  const missing = names.filter((name) => !existsSync(pathOf(name)));
  const made = missing.length > 0 ? await dataset.load(missing, { ...options, strings }) : {};
  for (const [name, table] of Object.entries(made)) {
    await writeWhole(pathOf(name), (path) =>
      pipeline(RecordBatchFileWriter.writeAll(table).toNodeStream(), createWriteStream(path)),
    );
  }
  return names.map((name) => ({ name, path: pathOf(name) }));
}

/** Even tables that were just made are read back, so that every run has the same layout in memory. */
export async function loadStored(
  dataset: Dataset,
  names: readonly string[],
  options: StoreOptions,
): Promise<StoredTable[]> {
  const files = await storeTables(dataset, names, options);
  return Promise.all(files.map(async (file) => ({ ...file, table: await readTable(file.path) })));
}

/** An interrupted run must leave no half of a file for the next one. */
export async function writeWhole(path: string, write: (path: string) => unknown): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  await write(partial);
  renameSync(partial, path);
}

/** A batch at a time, since a whole table can outgrow one buffer. */
async function readTable(path: string): Promise<Table> {
  const file = await open(path);
  try {
    const reader = await RecordBatchReader.from(file);
    return new Table(await reader.readAll());
  } finally {
    await file.close();
  }
}

function digestOf(paths: readonly string[]): string {
  const hash = createHash("sha1");
  const add = (path: string): void => {
    if (!statSync(path).isDirectory()) hash.update(readFileSync(path));
    else for (const name of readdirSync(path).sort()) add(join(path, name));
  };
  paths.forEach(add);
  return hash.digest("hex").slice(0, 12);
}
