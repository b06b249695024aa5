// Plans a query from its last pipeline down. Tasks run as it goes, as each exchange is chosen from what they report.
import type { TableSourceSpec } from "../contract/manifest.js";
import type { Context } from "./context.js";
import { allInOrder } from "./dispatcher.js";
import { plural } from "./figures.js";
import { grouped, reduced } from "./groups.js";
import type { Leaves } from "./inputs.js";
import { joined } from "./joins.js";
import { limited } from "./limits.js";
import { ramp, replay, storedInOrder } from "./lookahead.js";
import {
  combined,
  fed,
  fixed,
  isListed,
  isSingle,
  listed,
  mapColumns,
  mapPieces,
  peeked,
  spreadOf,
  sum,
} from "./pieces.js";
import type { Piece, Spread } from "./pieces.js";
import { numbered, spaced, withRows } from "./positions.js";
import { sorted } from "./sorts.js";
import { windowed } from "./windows.js";

/** A guess, which only picks the side of a join that is measured first. */
const SHARE_KEPT_BY_FILTER = 0.25;

export class Planner {
  private readonly readers: number[];
  private readonly shared = new Map<number, Promise<() => Spread>>();

  constructor(
    private readonly context: Context,
    private readonly leaves: Leaves,
    /** By pipeline. */
    private readonly limits: readonly (number | undefined)[],
  ) {
    const { stages } = context.query;
    this.readers = stages.map(() => 0);
    for (const { source } of stages)
      for (const upstream of "stages" in source ? source.stages : []) this.readers[upstream]!++;
  }

  /** The rows of a pipeline, for one of its readers. If that `mayStop` early, nothing runs before it is needed. */
  async rowsOf(pipeline: number, mayStop: boolean): Promise<Spread> {
    // A long chain of pipelines must not fill the stack.
    await undefined;
    if (this.readers[pipeline]! < 2) return this.plan(pipeline, mayStop);
    if (!this.shared.has(pipeline)) this.shared.set(pipeline, this.share(pipeline, mayStop));
    return (await this.shared.get(pipeline)!)();
  }

  private async share(pipeline: number, mayStop: boolean): Promise<() => Spread> {
    const { tasks, settings, figures } = this.context;
    const readers = this.readers[pipeline]!;
    const meter = figures.meterOf(pipeline, "shared");
    const order = { root: pipeline, gives: "rows", meter } as const;
    const spread = fixed(await this.plan(pipeline, mayStop));
    meter.choose("store", `${plural(readers, "pipeline")} read it`, isListed(spread) ? spread.pieces.length : 0);
    if (isListed(spread) && !mayStop) {
      const blobs = await tasks.storeAll(spread.pieces, order);
      tasks.release(spread.held);
      tasks.share(blobs, readers - 1);
      const pieces = blobs.map((blob) => fed(pipeline, "rows", [blob]));
      return () => spreadOf(pieces, spread.layout);
    }
    const { width, widen } = ramp(2 * settings.threads);
    async function* stored(): AsyncGenerator<Piece> {
      meter.partitions = 0;
      for await (const piece of storedInOrder(tasks, spread, width, order)) {
        meter.partitions++;
        yield piece;
        widen();
      }
      tasks.release(spread.held);
    }
    const pieces = replay(tasks, stored(), readers);
    return () => ({ ...spread, pieces: pieces(), held: [] });
  }

  private async plan(pipeline: number, mayStop: boolean): Promise<Spread> {
    const { context } = this;
    const { source: origin, sink, dropsRows } = context.query.stages[pipeline]!;
    const { copies, positions, canFail } = context.cut.pipelines[pipeline]!;
    const limit = this.limits[pipeline];
    if (limit === 0) return spreadOf([fed(pipeline, "rows", [])]);

    let source = await this.sourceOf(pipeline, sink.kind === "collect" && (mayStop || limit !== undefined));
    if (positions === "counted") source = await numbered(context, pipeline, source);
    else if (positions || sink.kind === "sort" || sink.kind === "window") source = spaced(pipeline, source);
    const keepsCount = sink.kind === "collect" && !dropsRows && !("repeats" in origin || "join" in origin);
    source = mapPieces(source, (piece) => ({ ...piece, blob: undefined, rows: keepsCount ? piece.rows : undefined }));
    const { scan, bytes } = source;
    source = {
      ...source,
      bytes: dropsRows ? bytes * SHARE_KEPT_BY_FILTER : bytes,
      scan: scan && { ...scan, isPure: scan.isPure && !canFail && !positions },
    };
    switch (sink.kind) {
      case "collect":
        return limit === undefined ? mapColumns(source, copies) : limited(context, pipeline, source, limit);
      case "reduce":
        return reduced(context, pipeline, await listed(source));
      case "group":
        return grouped(context, pipeline, await listed(source));
      case "sort":
        return sorted(context, pipeline, await listed(source), limit);
      case "window":
        return windowed(context, pipeline, await listed(source));
    }
  }

  /** Its columns are the pipeline's inputs. */
  private async sourceOf(pipeline: number, mayStop: boolean): Promise<Spread> {
    const { context } = this;
    const { source } = context.query.stages[pipeline]!;
    if (!("stages" in source))
      return this.leaves.scan(pipeline, context.query.tables[(source as TableSourceSpec).table]!);
    const first = source.stages[0]!;
    if ("mapper" in source)
      return this.leaves.mapped(pipeline, source.mapper, first, await this.rowsOf(first, mayStop), mayStop);
    if ("repeats" in source) return this.rowsOf(first, mayStop);
    if (source.join) {
      const sides = await allInOrder(source.stages.map((side) => this.rowsOf(side, mayStop)));
      return joined(context, pipeline, source.join, source.stages, sides);
    }
    const partOf = async (root: number): Promise<Spread> => {
      const rows = await this.rowsOf(root, mayStop);
      if (context.cut.pipelines[pipeline]!.positions !== "counted") return rows;
      const seen = await peeked(rows);
      return isSingle(seen) && source.stages.length === 1 ? seen : withRows(context, pipeline, root, seen);
    };
    return source.stages.length === 1 ? partOf(first) : this.concat(source.stages, partOf, mayStop);
  }

  /** A task reads one part, and finds the others empty. */
  private async concat(
    roots: readonly number[],
    partOf: (root: number) => Promise<Spread>,
    mayStop: boolean,
  ): Promise<Spread> {
    const alone = (root: number, part: Spread): Spread => {
      const others = roots.flatMap((other) => (other === root ? [] : fed(other, "rows", []).feeds));
      return mapPieces(part, (piece) => ({ ...piece, feeds: [...piece.feeds, ...others] }));
    };
    async function* inTurn(known?: readonly Spread[]): AsyncGenerator<Piece> {
      for (const [index, root] of roots.entries()) yield* alone(root, known?.[index] ?? (await partOf(root))).pieces;
    }
    if (mayStop) return { pieces: inTurn(), bytes: Infinity, held: [] };

    const parts = await allInOrder(roots.map(async (root) => peeked(await partOf(root))));
    const whole = { bytes: sum(parts.map(({ bytes }) => bytes)), held: parts.flatMap(({ held }) => held) };
    if (parts.every(isSingle) && whole.bytes <= this.context.settings.leastBytes) {
      const pieces: (Piece | undefined)[] = parts.map(({ pieces }) => pieces[0]);
      const piece = pieces.reduce((all, each) => all && combined(all, each!));
      if (piece) return { ...whole, pieces: [piece] };
    }
    const spread = { ...whole, pieces: inTurn(parts) };
    return parts.every(isListed) ? listed(spread) : spread;
  }
}
