import { resolve } from "node:path";
import type { QuerySpec, TableSpec } from "../contract/manifest.js";
import type { Split } from "../contract/task.js";
import { InputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import { pathsOf } from "../execution/inputs.js";
import type { Machine } from "../execution/machine.js";
import type { Bounds, FilePiece, Pruner } from "../sources/file-format.js";
import { FileSet } from "../sources/file-set.js";
import { formatOf } from "../sources/formats.js";
import { explain, type Location, openLocation } from "../sources/locations.js";
import { type SourceOptions, splitOptions } from "../sources/options.js";
import { Partition } from "../sources/partitions.js";
import type { SplitOptions } from "./api.js";
import { chunkBytes, findTable } from "./chunks.js";
import { hasBounds, joinBounds } from "./split-bounds.js";
import { stampOf } from "./stamp.js";

const FILES_AT_ONCE = 16;

interface Listing {
  readonly addon: Addon;
  /** It reads the columns whose bounds are wanted. */
  readonly table: TableSpec;
  readonly options: SourceOptions;
  readonly files: FileSet;
  readonly bytes: number;
  readonly signal: AbortSignal;
}

interface Survey {
  stamp: string;
  size: number;
  /** Absent unless its format has them. */
  pieces?: readonly FilePiece[] | undefined;
  /** Or where it can be cut between lines. */
  cuts?: readonly number[] | undefined;
  /** Adds what the file's path gives. */
  complete(bounds: FilePiece["bounds"]): FilePiece["bounds"];
}

/** What is wrong with a file is left for reading it to tell, as the query may not need it. */
async function survey(location: Location, texts: Map<string, string | null>, listing: Listing): Promise<Survey> {
  const { addon, options, signal } = listing;
  const { name } = location;
  const found: Survey = { stamp: "", size: 0, complete: (bounds) => bounds };
  const opened = await openLocation(location, options, { closed: signal }).catch(forgive);
  function forgive(error: unknown): undefined {
    signal.throwIfAborted();
    if (!(explain(error, listing.table.name, name) instanceof InputError)) throw error;
  }
  if (!opened) return found;
  try {
    found.stamp = await stampOf(addon, opened);
    found.size = opened.bytes.size ?? listing.bytes;
    let completed: readonly (Bounds | undefined)[] = [];
    const noter: Pruner = { slots: [], mayMatch: (bounds) => ((completed = bounds), true) };
    const partition = new Partition(listing.table, noter, texts, name);
    found.complete = (bounds) => (partition.pruner.mayMatch(bounds), completed);
    const file = { name, bytes: opened.bytes, options, addon };
    const format = file.bytes.size === undefined ? undefined : await formatOf(file);
    found.pieces = await format?.piecesOf?.(file, partition.table);
    found.cuts = await format?.cutsOf?.(file, partition.table, listing.bytes);
  } catch (error) {
    forgive(error);
  } finally {
    await opened.close();
  }
  return found;
}

/** Where each run of pieces ends, so that the runs are about even and about `bytes` long. */
function endsOf(pieces: readonly FilePiece[], bytes: number): number[] {
  const total = pieces.reduce((sum, piece) => sum + piece.bytes, 0);
  const share = total / Math.max(Math.round(total / bytes), 1);
  const ends: number[] = [];
  let held = 0;
  for (const [index, piece] of pieces.entries()) {
    if (held > 0 && held + piece.bytes / 2 > share) {
      ends.push(index);
      held = 0;
    }
    held += piece.bytes;
  }
  return [...ends, pieces.length];
}

async function splitsOf(location: Location, listing: Listing): Promise<Split[]> {
  const { table, options } = listing;
  const texts = await listing.files.partitionOf(location);
  const { stamp, size, pieces, cuts = [], complete } = await survey(location, texts, listing);
  const file = {
    location: location.url?.href ?? resolve(location.name),
    name: location.name,
    stamp,
    ...(Object.keys(options).length > 0 && { options: options as Split["options"] }),
    ...(texts.size > 0 && { partition: Object.fromEntries(texts) }),
  };
  function boundsOf(some: readonly Pick<FilePiece, "bounds">[]): Pick<Split, "bounds"> {
    const all = some.map(({ bounds }) => complete(bounds));
    const known = table.reads.flatMap((read, slot) => {
      const joined = joinBounds(all.map((bounds) => bounds[slot]));
      return joined ? [[table.columns[read]!.name, joined] as const] : [];
    });
    return known.length > 0 ? { bounds: Object.fromEntries(known) } : {};
  }
  if (!pieces) {
    const bounds = boundsOf([{ bounds: [] }]);
    return [0, ...cuts].map((start, index) => {
      const end = cuts[index] ?? size;
      return { ...file, ...(cuts.length > 0 && { lines: { start, end } }), bytes: end - start, ...bounds };
    });
  }

  let [first, firstRow] = [0, 0];
  return endsOf(pieces, listing.bytes).map((end) => {
    const own = pieces.slice(first, end);
    const sumOf = (key: "rows" | "bytes"): number => own.reduce((sum, piece) => sum + piece[key], 0);
    const rows = sumOf("rows");
    const split = { ...file, pieces: { first, end, firstRow }, bytes: sumOf("bytes"), rows, ...boundsOf(own) };
    [first, firstRow] = [end, firstRow + rows];
    return split;
  });
}

/** In the order of the rows. It gives undefined unless the input is files that another process can open. */
export async function listSplits(
  { addon }: Machine,
  query: QuerySpec,
  name: string,
  given: unknown,
  wanted: SplitOptions = {},
): Promise<Split[] | undefined> {
  const { columns } = findTable(query, name);
  const bytes = chunkBytes(wanted);
  const { input, options } = splitOptions(given, name);
  const paths = pathsOf(input);
  if (!paths) return undefined;
  const reads = columns.flatMap((field, at) =>
    wanted.columns?.includes(field.name) && hasBounds(field.type) ? [at] : [],
  );
  const table = { name, columns, reads };
  const signal = (wanted.signal as AbortSignal | undefined) ?? new AbortController().signal;
  const files = new FileSet(paths, table, options, addon, signal);
  try {
    const locations = await files.list();
    if (locations.some(({ isPipe }) => isPipe)) return undefined;
    const splits: Split[][] = [];
    for (let start = 0; start < locations.length; start += FILES_AT_ONCE) {
      signal.throwIfAborted();
      // Each has a signal of its own, as Node warns of many listeners on one.
      const some = locations
        .slice(start, start + FILES_AT_ONCE)
        .map((each) => splitsOf(each, { addon, table, options, files, bytes, signal: AbortSignal.any([signal]) }));
      splits.push(...(await Promise.all(some)));
    }
    return splits.flat();
  } finally {
    await files.close();
  }
}
