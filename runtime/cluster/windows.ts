// Windows: each partition of the window goes to one task, and its rows come back to their order if that shows.
import type { Context } from "./context.js";
import { plural } from "./figures.js";
import { inPlace, layoutOfStates } from "./groups.js";
import { bytesOf, fed, rowsOf, runsOf, spreadOf, sum, type Listed, type Spread } from "./pieces.js";

export async function windowed(context: Context, pipeline: number, source: Listed): Promise<Spread> {
  const { cut, tasks, settings, figures } = context;
  const meter = figures.meterOf(pipeline, "window");
  const local = inPlace(context, pipeline, source, meter);
  if (local) return local;

  const { keys, showsOrderOut } = cut.pipelines[pipeline]!;
  const order = { root: pipeline, gives: "states", meter } as const;
  const { pieces, blobs } = await tasks.sample(source.pieces, Math.max(2, settings.threads), order);
  const bytes = (bytesOf(blobs) / blobs.length) * pieces.length;
  // A sample that is empty says little of the rest.
  const parts = settings.partitionsFor(
    blobs.length < pieces.length ? Math.max(bytes, settings.leastBytes * settings.threads) : bytes,
  );
  if (!keys || parts === 1) {
    const reason = keys ? `the rows take only ${plural(bytes, "byte")}` : "a window with no partitionBy needs all rows";
    meter.choose("gather", reason, 1);
    const states = await tasks.storeAll(pieces, order);
    tasks.release(source.held);
    return spreadOf([fed(pipeline, "states", states)]);
  }

  const dealt = await tasks.deal(pieces, { ...order, output: { kind: "hash", parts } });
  tasks.release(source.held);
  const hashed = dealt.map((states) => fed(pipeline, "states", states));
  const reason = `the rows take about ${plural(bytes, "byte")}`;
  if (!showsOrderOut) {
    meter.choose("shuffle", `${reason}, and their order does not show`, parts);
    return spreadOf(hashed, layoutOfStates(context, pipeline));
  }
  const inputs = source.pieces
    .map(({ bases }, index) => ({ base: bases![pipeline]!, rows: rowsOf(dealt.map((states) => states[index]!)) }))
    .filter(({ rows }, index) => rows > 0 || index === 0);
  const runs = runsOf(inputs, sum(inputs.map(({ rows }) => rows)) / parts, ({ rows }) => rows);
  const output = { kind: "positions", starts: runs.map(([first]) => first!.base) } as const;
  meter.choose("shuffle", `${reason}, and go back to their order afterwards`, runs.length);
  const restored = await tasks.deal(hashed, { ...order, gives: "positioned", output });
  return spreadOf(restored.map((rows) => fed(pipeline, "positioned", rows)));
}
