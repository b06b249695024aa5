import { BLOCK_ROWS } from "../../contract/abi.js";
import type { ByteSource } from "../bytes.js";
import type { EncodedPart } from "../file-format.js";
import { nativeBytes } from "../native-bytes.js";
import type { RowGroup } from "./row-groups.js";
import type { Selected } from "./selection.js";

/** A row group that will be read, with just the chunks to read. */
export interface WantedGroup extends RowGroup {
  /** For each chunk, whether it is known to have a null that is not declared. */
  readonly forbidden: readonly boolean[];
}

const MAX_PART_GROUPS = 1 << 10;
/** Where chunks are loaded, a part ends with the row group that takes it past this. */
const LOADED_PART_BYTES = 1 << 24;

/** A batch of narrow columns stays in cache. One of long strings or lists has fewer rows. */
const BATCH_ROWS = 8 * BLOCK_ROWS;
const BATCH_BYTES = 1 << 21;
const ENTRY_BYTES = 16;

function batchRows({ rows, chunks }: RowGroup): number {
  const bytes = chunks.reduce((most, chunk) => Math.max(most, chunk.plainLength, chunk.entries * ENTRY_BYTES), 1);
  const fitting = Math.min(Math.ceil((BATCH_BYTES * rows) / bytes), BATCH_ROWS);
  return fitting < BLOCK_ROWS ? fitting : fitting - (fitting % BLOCK_ROWS);
}

/** See `addParquetPart` in the native runtime. */
async function partOf(source: ByteSource, columns: readonly Selected[], groups: WantedGroup[]): Promise<EncodedPart> {
  const numbers: number[] = [];
  for (const group of groups) {
    numbers.push(group.firstRow, group.rows, batchRows(group));
    group.chunks.forEach(({ position, length, codec, entries }, leaf) =>
      numbers.push(position, length, codec, entries, Number(group.forbidden[leaf])),
    );
  }
  const bytes = await nativeBytes(
    source,
    groups.flatMap(({ chunks }) => chunks),
  );
  const description = { bytes, columns, groups: new Float64Array(numbers) };
  return { decoder: "parquet", description, heldBytes: bytes.heldBytes };
}

export async function* partsOf(
  source: ByteSource,
  columns: readonly Selected[],
  groups: Iterable<WantedGroup>,
): AsyncGenerator<EncodedPart> {
  const waiting: WantedGroup[] = [];
  let loaded = 0;
  for (const group of groups) {
    waiting.push(group);
    if (source.descriptor === undefined) for (const { length } of group.chunks) loaded += length;
    if (waiting.length < MAX_PART_GROUPS && loaded < LOADED_PART_BYTES) continue;
    yield partOf(source, columns, waiting.splice(0));
    loaded = 0;
  }
  if (waiting.length > 0) yield partOf(source, columns, waiting);
}
