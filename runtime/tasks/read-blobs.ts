import type { InputBatch } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import type { TableSpec } from "../contract/manifest.js";
import type { Addon } from "../execution/addon.js";
import type { Feed } from "../sources/async-source.js";
import { memoryBytes } from "../sources/bytes.js";
import { pullBatch } from "../sources/feeds.js";
import { KEEP_ALL, readFile } from "../sources/read-file.js";
import { Resources } from "../sources/resources.js";
import { storedField } from "./blobs.js";

export function tableOf(name: string, columns: readonly Field[]): TableSpec {
  return { name, columns, reads: columns.map((_, index) => index) };
}

/** The batches of any Arrow IPC. They point into it. */
export function readIpc(addon: Addon, blob: Uint8Array, table: TableSpec): AsyncGenerator<InputBatch> {
  const scan = { table, options: { format: "arrow" }, addon, pruner: KEEP_ALL, signal: undefined } as const;
  return readFile(undefined, memoryBytes(blob), scan, new Resources());
}

/** The same for a blob that has a label, and has been checked. */
export async function* readBlob(addon: Addon, blob: Uint8Array, table: TableSpec): AsyncGenerator<InputBatch> {
  const fields = table.reads.map((read) => storedField(table.columns[read]!));
  for await (const batch of readIpc(addon, blob, tableOf(table.name, fields))) {
    // A run has checked these strings already.
    const columns = batch.columns.map((each) =>
      each.layout === "utf8" ? { ...each, layout: "binary" as const } : each,
    );
    yield { ...batch, columns };
  }
}

export async function allOf(batches: AsyncIterable<InputBatch>): Promise<InputBatch[]> {
  const all: InputBatch[] = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

export function feedOf(batches: AsyncIterator<InputBatch> | Iterator<InputBatch>): Feed {
  return {
    pull: (collector) => pullBatch(batches as AsyncIterator<InputBatch>, collector),
    close: async () => void Promise.resolve(batches.return?.(undefined)).catch(() => {}),
  };
}
