// Limits: partitions run in their order, more and more at once, until they have given enough.
import type { Context } from "./context.js";
import { BYTES_PER_ROW, plural } from "./figures.js";
import { ahead, attempt, isDataError, ramp, type Attempt } from "./lookahead.js";
import { bytesOf, fed, isSingle, rowsOf, type Blob, type Piece, type Spread } from "./pieces.js";

export function limited(
  { tasks, settings, figures }: Context,
  pipeline: number,
  source: Spread,
  limit: number,
): Spread {
  const meter = figures.meterOf(pipeline, "limit");
  if (isSingle(source)) {
    meter.chooseSingle();
    return { pieces: source.pieces, held: source.held, bytes: source.bytes };
  }
  let wanted = limit;
  const order = { root: pipeline, gives: "rows", meter } as const;
  const upTo = (piece: Piece, rows: number): Piece => ({ ...piece, limits: { ...piece.limits, [pipeline]: rows } });

  async function* pieces(): AsyncGenerator<Piece> {
    const { width, widen } = ramp(settings.threads);
    let [read, given, rows] = [0, 0, 0];
    let waiting: Blob[] = [];
    function flush(): Piece {
      const piece = fed(pipeline, "rows", waiting);
      const cutShort = rowsOf(waiting) > rows && { ...upTo(piece, rows), rows, blob: undefined };
      [waiting, rows] = [[], 0];
      meter.partitions = ++given;
      return cutShort || piece;
    }
    try {
      for await (const first of ahead(source.pieces, width, (piece) => attempt(tasks, upTo(piece, wanted), order))) {
        let result: Attempt = first;
        // It ran before the earlier ones had given their rows, so it may have failed on one that is not needed.
        if ("error" in result && isDataError(result.error) && result.piece.limits![pipeline]! > wanted)
          result = await attempt(tasks, upTo(result.piece, wanted), order).done;
        meter.choose("prefix", `it took ${plural(++read, "partition")}`, given);
        if ("error" in result) {
          if (waiting.length > 0) yield flush();
          if (isDataError(result.error)) yield result.piece;
          throw result.error;
        }
        const taken = Math.min(wanted, result.blob.rows);
        waiting.push(result.blob);
        rows += taken;
        if ((wanted -= taken) === 0) break;
        if (bytesOf(waiting) >= settings.leastBytes) yield flush();
        widen();
      }
    } catch (error) {
      if (waiting.length > 0) yield flush();
      throw error;
    }
    if (waiting.length > 0 || given === 0) yield flush();
  }
  return { pieces: pieces(), held: source.held, bytes: Math.min(source.bytes, limit * BYTES_PER_ROW) };
}
