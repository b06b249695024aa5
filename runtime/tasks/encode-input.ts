import type { Batch } from "../contract/buffers.js";
import type { Field } from "../contract/column-type.js";
import type { QuerySpec, TableSpec } from "../contract/manifest.js";
import { batchesOf } from "../execution/execution.js";
import type { Machine } from "../execution/machine.js";
import type { Leaf, Subtree } from "../execution/subtree.js";
import { bufferBytes } from "../sources/collector.js";
import { openInput } from "../sources/index.js";
import type { ChunkOptions, EncodedChunk } from "./api.js";
import { labelOf, storedField } from "./blobs.js";
import { chunkBytes, findTable } from "./chunks.js";
import { passingStage } from "./cut-subtree.js";
import { makeBlobs } from "./make-blobs.js";
import { feedOf, tableOf } from "./read-blobs.js";
import { SteadySource } from "./steady-source.js";

/** Small chunks need small batches. This is a guess at how many bytes of a chunk go to a row of a batch. */
const BYTES_PER_BATCH_ROW = 128;
const MOST_BATCH_ROWS = 1 << 16;

const typesOf = (fields: readonly Field[]): Field["type"][] => fields.map(({ type }) => type);

/** A query that gives the rows of a leaf as blobs store them. */
function copyOf({ name, position, code }: QuerySpec, leaf: Leaf, fields: readonly Field[]): Subtree {
  const result = fields.map(storedField);
  const stages = [passingStage(typesOf(fields), typesOf(result))];
  return {
    name,
    position,
    code,
    parameters: [],
    tables: [],
    stages,
    result,
    sites: [],
    loops: false,
    leaves: [leaf],
    shares: [{}],
  };
}

/** One run reads and checks all of a source, so errors name its own rows. It waits while a chunk is not taken. */
export async function* encodeSource(
  machine: Machine,
  query: QuerySpec,
  table: TableSpec,
  open: Leaf["open"],
  options: ChunkOptions = {},
): AsyncGenerator<EncodedChunk, void> {
  const { signal } = options;
  const { name } = table;
  const wantedBytes = chunkBytes(options);
  const fields = table.reads.map((read) => table.columns[read]!);
  const stored = fields.map(storedField);
  const label = labelOf(machine, query, { holds: "table", of: name });

  async function encode(batches: readonly Batch[]): Promise<EncodedChunk> {
    const chunk = tableOf(name, stored);
    const feed = feedOf(batches.map((batch) => ({ ...batch, firstRow: 0 })).values());
    const leaf = { table: chunk, facts: undefined, open: () => new SteadySource(chunk, [feed]) };
    const outlet = {
      kind: "blobs",
      types: typesOf(stored),
      fields: stored,
      label,
      outputs: [{ kind: "whole" }],
    } as const;
    const { blobs, reports } = await makeBlobs(machine, copyOf(query, leaf, stored), outlet, { signal });
    return { blob: blobs[0]!, report: reports[0]! };
  }

  const reading = copyOf(query, { table, facts: undefined, open }, fields);
  const morselRows = Math.min(Math.ceil(wantedBytes / BYTES_PER_BATCH_ROW), MOST_BATCH_ROWS);
  const waiting: Batch[] = [];
  let bytes = 0;
  try {
    for await (const batch of batchesOf(machine, reading, {}, { signal, tuning: { morselRows } })) {
      waiting.push(batch);
      bytes += Math.max(bufferBytes(batch.columns), batch.rows);
      if (bytes < wantedBytes) continue;
      bytes = 0;
      yield encode(waiting.splice(0));
    }
  } catch (error) {
    // The rows before a failure may be all that a limit needs.
    if (waiting.length > 0) yield encode(waiting);
    throw error;
  }
  if (waiting.length > 0) yield encode(waiting);
}

/** Any input as blobs of the columns that the query reads. `which` is a table's name, or a pipeline that reads a step. */
export async function* encodeInput(
  machine: Machine,
  query: QuerySpec,
  which: string | number,
  input: unknown,
  options: ChunkOptions = {},
): AsyncGenerator<EncodedChunk, void> {
  const table = findTable(query, which);
  const signal = options.signal as AbortSignal | undefined;
  const open: Leaf["open"] = (pruner) => openInput(input, table, signal, { addon: machine.addon, pruner });
  yield* encodeSource(machine, query, table, open, options);
}
