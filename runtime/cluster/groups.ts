// Aggregates: chunk by chunk, in a tree, or by a shuffle of their partial states.
import { clusteredOn } from "./alignment.js";
import type { Context } from "./context.js";
import { plural, type Meter } from "./figures.js";
import { bytesOf, fed, fixed, mapColumns, runsOf, spreadOf } from "./pieces.js";
import type { Blob, Layout, Listed, Piece, Spread } from "./pieces.js";

/** How many partial results are merged to see how they grow. */
const WATCHED = 4;

const largestOf = (blobs: readonly Blob[]): number => blobs.reduce((most, blob) => Math.max(most, bytesOf([blob])), 0);

/** Merges states until one task can take the rest, or until one of them has more than `mostBytes`. */
export async function mergeInTree(
  { tasks, settings }: Context,
  pipeline: number,
  states: readonly Blob[],
  meter: Meter,
  mostBytes: number = Infinity,
): Promise<readonly Blob[]> {
  let level = states;
  while (level.length > settings.fanIn && largestOf(level) <= mostBytes) {
    const pieces = runsOf(level, settings.fanIn).map((blobs) => fed(pipeline, "states", blobs));
    level = await tasks.storeAll(pieces, { root: pipeline, gives: "states", meter });
  }
  return level;
}

/** What the pipeline of a group or window gives with no exchange, if the rows of each key are together already. */
export function inPlace(
  { cut, settings }: Context,
  pipeline: number,
  source: Listed,
  meter: Meter,
): Spread | undefined {
  const { copies, keys = [] } = cut.pipelines[pipeline]!;
  if (source.pieces.length === 1) {
    meter.chooseSingle();
    return mapColumns(fixed(source), copies);
  }
  const inputs = keys.map(({ input }) => input).filter((input) => input >= 0);
  const clustered = clusteredOn(source, inputs, settings);
  if (!clustered) return undefined;
  meter.choose("chunkwise", `${clustered.layout!.cause} kept equal keys together`, clustered.pieces.length);
  return mapColumns(clustered === source ? fixed(source) : clustered, copies);
}

/** That of states that were dealt by their keys. Their hash is not that of rows. */
export function layoutOfStates({ cut }: Context, pipeline: number): Layout | undefined {
  const keys = cut.pipelines[pipeline]!.keys!.map(({ outputs }) => outputs);
  const cause = `the shuffle of node ${pipeline}`;
  return keys.every((outputs) => outputs.length > 0) ? { keys, isHashed: false, cause } : undefined;
}

/** The bytes of the merged states of all partitions, if they go on growing as those of the sample do. */
async function extrapolate(
  { tasks }: Context,
  pipeline: number,
  sample: readonly Blob[],
  all: number,
): Promise<number> {
  const half = Math.ceil(sample.length / 2);
  const pieces = [sample.slice(0, half), sample].map((blobs) => ({ ...fed(pipeline, "states", blobs), owned: [] }));
  const merged = await tasks.storeAll(pieces, { root: pipeline, gives: "states" });
  tasks.release(merged);
  const [before, after] = merged.map((blob) => bytesOf([blob])) as [number, number];
  return after + (Math.max(after - before, 0) / (sample.length - half)) * (all - sample.length);
}

export async function reduced(context: Context, pipeline: number, source: Listed): Promise<Spread> {
  const { tasks, figures } = context;
  const meter = figures.meterOf(pipeline, "aggregate");
  if (source.pieces.length === 1) {
    meter.chooseSingle();
    return { pieces: source.pieces, held: source.held, bytes: 0 };
  }
  const states = await tasks.storeAll(source.pieces, { root: pipeline, gives: "states", meter });
  tasks.release(source.held);
  meter.choose("tree", `each of ${plural(states.length, "partition")} gives one state`, 1);
  return { ...spreadOf([fed(pipeline, "states", await mergeInTree(context, pipeline, states, meter))]), bytes: 0 };
}

export async function grouped(context: Context, pipeline: number, source: Listed): Promise<Spread> {
  const { tasks, settings, figures } = context;
  const meter = figures.meterOf(pipeline, "group");
  const local = inPlace(context, pipeline, source, meter);
  if (local) return local;

  const order = { root: pipeline, gives: "states", meter } as const;
  async function shuffle(pieces: readonly Piece[], bytes: number, reason: string): Promise<Spread> {
    const parts = settings.partitionsFor(bytes);
    meter.choose("shuffle", reason, parts);
    const dealt = await tasks.deal(pieces, { ...order, output: { kind: "hash", parts } });
    return spreadOf(
      dealt.map((blobs) => fed(pipeline, "states", blobs)),
      layoutOfStates(context, pipeline),
    );
  }

  const count = source.pieces.length;
  const { pieces, blobs } = await tasks.sample(source.pieces, Math.max(WATCHED, settings.threads), order);
  const unmerged = (bytesOf(blobs) / blobs.length) * count;
  const watched = runsOf(blobs, Math.ceil(blobs.length / WATCHED)).map(([first]) => first!);
  const isPlain = unmerged <= settings.treeBytes || largestOf(blobs) > settings.treeBytes;
  const expected = isPlain ? unmerged : await extrapolate(context, pipeline, watched, count);
  const seen = `${blobs.length} of ${plural(count, "partition")}`;
  const reason = `by a sample of ${seen}, the groups take ${isPlain ? "up to" : "about"} ${plural(expected, "byte")}`;
  if (expected > settings.treeBytes) return shuffle(pieces, unmerged, reason).finally(() => tasks.release(source.held));

  const states = await tasks.storeAll(pieces, order);
  tasks.release(source.held);
  const last = await mergeInTree(context, pipeline, states, meter, settings.treeBytes);
  if (largestOf(last) > settings.treeBytes) {
    const grown = `a tree was begun, but its groups grew to ${plural(largestOf(last), "byte")}`;
    const stored = last.map((blob) => fed(pipeline, "passedStates", [blob]));
    return shuffle(stored, bytesOf(last), grown);
  }
  meter.choose("tree", reason, 1);
  return spreadOf([fed(pipeline, "states", last)]);
}
