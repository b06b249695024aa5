// Gives each partition the position of its first row.
import { MAX_POSITION } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { Context } from "./context.js";
import { plural } from "./figures.js";
import { isDataError, storedInOrder } from "./lookahead.js";
import { fed, fixed, isSingle, listed, mapPieces, peeked } from "./pieces.js";
import type { Feed, Listed, Piece, Spread } from "./pieces.js";

/** The number of partitions may be unknown. The first share half of all positions, and many more the other half. */
const [FIRST, LATER] = [2 ** 10, 2 ** 19];

const based = (piece: Piece, pipeline: number, base: number): Piece => ({
  ...piece,
  bases: { ...piece.bases, [pipeline]: base },
});

/** Positions that grow from one partition to the next, with gaps. */
export function spaced(pipeline: number, source: Spread): Spread {
  return mapPieces(source, (piece, index) => {
    if (index >= FIRST + LATER)
      throw new FuseqError("FUSEQ_CLUSTER", `A step that keeps order takes at most ${plural(index, "partition")}.`);
    const share = index < FIRST ? index / FIRST : 1 + (index - FIRST) / LATER;
    return based(piece, pipeline, (MAX_POSITION / 2) * share);
  });
}

/** The rows of `root`, in pieces that know how many they have. */
export function withRows(context: Context, pipeline: number, root: number, spread: Spread): Spread {
  const order = { root, gives: "rows", meter: context.figures.meterOf(pipeline, "number") } as const;
  const width = (): number => 2 * context.settings.threads;
  return {
    ...fixed(spread),
    pieces: storedInOrder(context.tasks, spread, width, order, ({ rows }) => rows === undefined),
  };
}

/** A first run of each piece counts its rows. That is in vain if wrong numbers could stop it, or keep it going. */
async function countByTrial({ query, tasks }: Context, root: number, source: Listed): Promise<Piece[] | undefined> {
  const { sink } = query.stages[root]!;
  if (query.loops || (sink.kind === "collect" && sink.limit !== undefined)) return undefined;
  const order = { root, gives: sink.kind === "collect" ? "rows" : "states", isTrial: true } as const;
  const trials = source.pieces.map((piece) => tasks.start(piece, order));
  try {
    const pieces: Piece[] = [];
    for (const [index, { done, cancel }] of trials.entries()) {
      const { pipelines } = (await done).report;
      cancel();
      pieces.push({ ...source.pieces[index]!, rows: pipelines.find(({ pipeline }) => pipeline === root)!.rowsIn });
    }
    return pieces;
  } catch (error) {
    for (const { cancel } of trials) cancel();
    if (isDataError(error)) return undefined;
    throw error;
  }
}

/** One piece with all their rows. They are splits of a table, or else come from the pipeline `upstream`. */
async function gathered(context: Context, pipeline: number, { pieces }: Listed, upstream?: number): Promise<Piece> {
  if (upstream === undefined) {
    const splits = pieces.flatMap(({ feeds }) => (feeds[0] as Feed & { kind: "splits" }).splits);
    return { feeds: [{ pipeline, kind: "splits", splits }], owned: [] };
  }
  const order = { root: upstream, gives: "rows", meter: context.figures.meterOf(pipeline, "number") } as const;
  return { ...fed(upstream, "rows", await context.tasks.storeAll(pieces, order)), rows: undefined, blob: undefined };
}

/** Positions that are row numbers. Only text files and repeats come here with pieces of unknown size. */
export async function numbered(context: Context, pipeline: number, given: Spread): Promise<Spread> {
  const meter = context.figures.meterOf(pipeline, "number");
  const { source: origin } = context.query.stages[pipeline]!;
  let source = fixed(await peeked(given));
  if (isSingle(source)) {
    meter.chooseSingle();
    return source;
  }
  const repeated = "repeats" in origin ? origin.stages[0] : undefined;
  const hasUnknown = !!given.scan && (given as Listed).pieces.some(({ rows }) => rows === undefined);
  if (repeated !== undefined || hasUnknown) {
    const all = await listed(source);
    const pieces = await countByTrial(context, pipeline, all);
    if (!pieces) {
      meter.choose("gather", "its rows cannot be counted before they have their numbers", 1);
      return { ...all, pieces: [await gathered(context, pipeline, all, repeated)], layout: undefined };
    }
    source = { ...all, pieces };
  }
  const reason = repeated !== undefined || hasUnknown ? "a first run counted" : "metadata or earlier tasks gave";
  meter.choose("count", `${reason} the rows of each partition`, 0);
  let before = 0;
  return mapPieces(source, (piece) => {
    const base = before;
    before += piece.rows ?? 0;
    meter.partitions++;
    return based(piece, pipeline, base);
  });
}
