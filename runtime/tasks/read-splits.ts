import type { TableSpec } from "../contract/manifest.js";
import type { Split } from "../contract/task.js";
import { causeOf, InputError } from "../errors.js";
import type { Addon } from "../execution/addon.js";
import type { Leaf } from "../execution/subtree.js";
import { FormatError, type OpenBytes } from "../sources/bytes.js";
import type { Pruner } from "../sources/file-format.js";
import { FileFeed } from "../sources/files.js";
import { type Location, openLocation } from "../sources/locations.js";
import { type SourceOptions, splitOptions } from "../sources/options.js";
import { stampOf } from "./stamp.js";
import { SteadySource } from "./steady-source.js";

/** For a guess at the rows of a text file. */
const USUAL_ROW_BYTES = 64;

const COUNTED_BYTES = 1 << 22;
const [LINE_FEED, CARRIAGE_RETURN] = [10, 13];

function locationOf({ location, name }: Split): Location {
  const isUrl = /^https?:\/\//.test(location) && URL.canParse(location);
  return isUrl ? { name, url: new URL(location) } : { name, path: location };
}

function feedOfSplit(addon: Addon, table: TableSpec, pruner: Pruner, split: Split): FileFeed {
  const { location, stamp, pieces, lines } = split;
  const { options } = splitOptions({ ...split.options, source: location }, table.name);
  const files = {
    list: async () => [locationOf(split)],
    partitionOf: async () => new Map(Object.entries(split.partition ?? {})),
    alreadyOpen: () => undefined,
    close: async () => {},
  };
  async function checkFile(opened: OpenBytes): Promise<void> {
    if ((await stampOf(addon, opened)) === stamp) return;
    throw new FormatError("it has changed since it was listed, or this machine has another file in its place.");
  }
  return new FileFeed(files, { table, options, addon, pruner, signal: undefined, pieces, lines, checkFile });
}

export function leafOfSplits(addon: Addon, table: TableSpec, splits: readonly Split[]): Leaf {
  const rows = splits.reduce((sum, split) => sum + (split.rows ?? Math.ceil(split.bytes / USUAL_ROW_BYTES)), 0);
  const open = (pruner: Pruner): SteadySource =>
    new SteadySource(
      table,
      splits.map((split) => feedOfSplit(addon, table, pruner, split)),
    );
  return { table, facts: { rows: Math.min(rows, 2 ** 50), lasts: false }, open };
}

async function linesBefore(split: Split, end: number, signal: AbortSignal): Promise<number> {
  const { bytes, close } = await openLocation(locationOf(split), (split.options ?? {}) as SourceOptions, {
    closed: signal,
  });
  let [lines, previous] = [0, 0];
  try {
    for (let position = 0; position < end; position += COUNTED_BYTES) {
      signal.throwIfAborted();
      const chunk = await bytes.read(position, Math.min(COUNTED_BYTES, end - position));
      for (let at = 0; at < chunk.length; previous = chunk[at++]!)
        if (chunk[at] === CARRIAGE_RETURN || (chunk[at] === LINE_FEED && previous !== CARRIAGE_RETURN)) lines++;
    }
  } finally {
    await close();
  }
  return lines;
}

/** An error in later lines of a file gets their true number, which is worth counting only now. Its row stays unknown. */
export async function withOwnLine(error: unknown, splits: readonly Split[], signal: AbortSignal): Promise<unknown> {
  if (!(error instanceof InputError)) return error;
  const { table, column, file, line } = error;
  const split = splits.find(
    ({ name, lines }) =>
      name === file && lines?.start && (line === undefined || (line > lines.start && line <= lines.end)),
  );
  if (!split || (line ?? error.row) === undefined) return error;
  const { start } = split.lines!;
  const own = line && line - start + (await linesBefore(split, start, signal));
  return new InputError(causeOf(error), { table, column, file, line: own });
}
