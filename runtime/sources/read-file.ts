import type { ColumnBuffers, InputBatch } from "../contract/buffers.js";
import type { TableSpec } from "../contract/manifest.js";
import { InputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import { NO_BYTES } from "../values/layouts.js";
import { FormatError } from "./bytes.js";
import type { OpenFile, Pruner } from "./file-format.js";
import { formatOf } from "./formats.js";
import type { SourceOptions } from "./options.js";

/** One scan of a table, as its sources see it. */
export interface Scan {
  readonly table: TableSpec;
  readonly options: SourceOptions;
  readonly addon: Addon;
  readonly pruner: Pruner;
  readonly signal: AbortSignal | undefined;
}

export const KEEP_ALL: Pruner = { slots: [], mayMatch: () => true };

/** Stands in a part's batch for a column that the decoder gives. */
const DECODED: ColumnBuffers = { layout: "null", length: 1, values: NO_BYTES, bitOffset: 0 };

/** The batches and parts of a file or of bytes. */
export async function* readFile(
  { name, bytes }: Pick<OpenFile, "name" | "bytes">,
  { table, options, addon, pruner }: Scan,
): AsyncGenerator<InputBatch> {
  const file = { name, bytes, options, addon };
  const types = table.reads.map((read) => table.columns[read]!.type);
  const slots = types.map((_, slot) => slot);
  try {
    for await (const item of (await formatOf(file)).read(file, table, pruner)) {
      if (!("decoder" in item)) yield item;
      else
        yield { rows: 1, columns: slots.map(() => DECODED), file: name, firstRow: 0, part: { ...item, types, slots } };
    }
  } catch (error) {
    throw explainFormatError(error, table.name, name);
  }
}

export function explainFormatError(error: unknown, table: string, file: string | undefined): unknown {
  if (!(error instanceof FormatError)) return error;
  return new InputError(error.message, { table, file, column: error.column, ...error.place });
}
