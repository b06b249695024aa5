import type { ColumnBuffers, InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import type { Addon } from "../execution/addon.js";
import { NO_BYTES } from "../values/layouts.js";
import { type ByteSource, FormatError, type OpenBytes } from "./bytes.js";
import type { OpenFile, Pruner } from "./file-format.js";
import { formatOf, needsSeeking } from "./formats.js";
import { explain } from "./locations.js";
import type { SourceOptions } from "./options.js";
import type { Resources } from "./resources.js";

/** One scan of a table, as its sources see it. */
export interface Scan {
  readonly table: TableSpec;
  readonly options: SourceOptions;
  readonly addon: Addon;
  readonly pruner: Pruner;
  readonly signal: AbortSignal | undefined;
  /** These are for a scan of one split of a file. */
  readonly lines?: OpenFile["lines"];
  readonly pieces?: OpenFile["pieces"];
  readonly checkFile?: (opened: OpenBytes) => Promise<void>;
}

export const KEEP_ALL: Pruner = { slots: [], mayMatch: () => true };

/** Stands in a part's batch for a column that the decoder gives. */
const DECODED: ColumnBuffers = { layout: "null", length: 1, values: NO_BYTES, bitOffset: 0 };

/** Bytes as a format's module needs them. */
export async function asOpenFile(
  name: string | undefined,
  bytes: ByteSource,
  { options, addon, pieces, lines }: Pick<Scan, "options" | "addon" | "pieces" | "lines">,
  resources: Resources,
): Promise<OpenFile> {
  const mustSpool = bytes.size === undefined && (await needsSeeking(bytes));
  return {
    name,
    bytes: mustSpool ? await (await import("./spool.js")).spool(bytes, resources) : bytes,
    options,
    addon,
    pieces,
    lines,
  };
}

/** The batches and parts of a file or of bytes. */
export async function* readFile(
  name: string | undefined,
  bytes: ByteSource,
  scan: Scan,
  resources: Resources,
): AsyncGenerator<InputBatch> {
  const { table, pruner } = scan;
  const types = table.reads.map((read) => table.columns[read]!.type);
  const slots = types.map((_, slot) => slot);
  const columns = slots.map(() => DECODED);
  try {
    const file = await asOpenFile(name, bytes, scan, resources);
    for await (const item of (await formatOf(file)).read(file, table, pruner)) {
      yield "decoder" in item ? { rows: 1, columns, file: name, firstRow: 0, part: { ...item, types, slots } } : item;
    }
  } catch (error) {
    throw error instanceof FormatError ? explain(error, table.name, name) : error;
  }
}
