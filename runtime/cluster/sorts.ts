// Sorts: the top rows in a tree, and all else by sampled ranges.
import type { Context } from "./context.js";
import { plural } from "./figures.js";
import { mergeInTree } from "./groups.js";
import { bytesOf, fed, rowsOf, spreadOf, type Listed, type Piece, type Spread } from "./pieces.js";

const SAMPLES_PER_RANGE = 128;

/** Ranges take what earlier ones left of a limit. Those past it never run. */
function limited({ tasks }: Context, pipeline: number, ranges: readonly Piece[], limit: number): Piece[] {
  let wanted = limit;
  return ranges.flatMap((piece) => {
    const rows = Math.min(wanted, rowsOf(piece.owned));
    wanted -= rows;
    if (rows > 0) return { ...piece, limits: { [pipeline]: rows } };
    tasks.release(piece.owned);
    return [];
  });
}

export async function sorted(context: Context, pipeline: number, source: Listed, limit?: number): Promise<Spread> {
  const { tasks, settings, figures } = context;
  const meter = figures.meterOf(pipeline, limit === undefined ? "sort" : "topK");
  if (source.pieces.length === 1) {
    meter.chooseSingle();
    return { pieces: source.pieces, held: source.held, bytes: source.bytes };
  }
  const order = { root: pipeline, gives: "states", meter } as const;
  const states = await tasks.storeAll(source.pieces, order);
  tasks.release(source.held);
  const [rows, bytes] = [rowsOf(states), bytesOf(states)];
  const kept = rows > 0 ? bytes * Math.min(1, (limit ?? rows) / rows) : 0;
  if (limit !== undefined && kept <= settings.treeBytes) {
    meter.choose("tree", `the top rows take about ${plural(kept, "byte")}`, 1);
    return { ...spreadOf([fed(pipeline, "states", await mergeInTree(context, pipeline, states, meter))]), bytes: kept };
  }
  const parts = Math.min(settings.partitionsFor(bytes), rows);
  if (parts <= 1) {
    meter.choose("gather", `the rows take only ${plural(bytes, "byte")}`, 1);
    return spreadOf([fed(pipeline, "states", states)]);
  }

  const pieces = states.map((blob) => fed(pipeline, "passedStates", [blob]));
  const samples = await tasks.runAll(
    pieces.map((piece) => ({ ...piece, owned: [] })),
    (index) => {
      const share = Math.max(1, Math.ceil((SAMPLES_PER_RANGE * parts * states[index]!.rows) / rows));
      return { root: pipeline, gives: "states", output: { kind: "sample", rows: share } };
    },
  );
  const splitters = await tasks.storeAll([{ ...fed(pipeline, "passedStates", samples.flat()), blob: undefined }], {
    root: pipeline,
    gives: "states",
    output: { kind: "splitters", parts },
  });
  const dealt = await tasks.deal(pieces, { ...order, output: { kind: "ranges", parts, splitters: splitters[0]! } });
  tasks.release(splitters);
  const ranges = dealt.map((blobs) => fed(pipeline, "states", blobs));
  const wanted = limit === undefined ? ranges : limited(context, pipeline, ranges, limit);
  const reason = `a sample of ${plural(rowsOf(samples.flat()), "row")} cut ${plural(bytes, "byte")}`;
  meter.choose("ranges", reason, wanted.length);
  return spreadOf(wanted);
}
