// Joins: side by side if the keys lie alike, else by a broadcast of a small side, else by a shuffle.
import type { JoinSpec } from "../contract/manifest.js";
import { paired } from "./alignment.js";
import type { Context } from "./context.js";
import { allInOrder } from "./dispatcher.js";
import { plural } from "./figures.js";
import { JoinSides, otherOf, type Pair, type Side } from "./join-sides.js";
import { bytesOf, combined, fed, isListed, isSingle, mapPieces, peeked, runsOf, spreadOf } from "./pieces.js";
import type { Blob, Piece, Spread } from "./pieces.js";

const SIDES = ["left", "right"] as const;
/** A partition of this many times the middle one's size is shared among tasks. */
const SKEW = 4;

class Join extends JoinSides {
  async plan(): Promise<Spread> {
    const { sides, meter } = this;
    const { broadcastBytes } = this.context.settings;
    if (sides.every(isSingle)) {
      meter.chooseSingle();
      return this.zip(undefined);
    }
    const hashed = [this.hashedKeys(0), this.hashedKeys(1)] as const;
    if (hashed[0] && hashed[0].join() === hashed[1]?.join() && (await this.countOf(0)) === (await this.countOf(1))) {
      meter.choose("chunkwise", "earlier shuffles dealt both sides by these keys", await this.countOf(0));
      return this.zip(this.layoutOf(hashed[0]));
    }
    const candidates = [...this.copyable].sort((a, b) => sides[a].bytes - sides[b].bytes || 0);
    for (const side of candidates) {
      const spread = this.pairByBounds(side);
      if (spread) return spread;
    }
    const obstacle =
      this.keys[0].length === 0 ? "the join has no keys" : this.keepsOrder && "the left rows keep their order";
    for (const side of candidates) {
      if (await this.isSmall(side)) return this.broadcast(side, "is small");
    }
    if (obstacle && candidates.length > 0) {
      const [smaller] = candidates.sort((a, b) => sides[a].bytes - sides[b].bytes);
      return this.broadcast(smaller!, `is large, but ${obstacle}`);
    }
    if (obstacle) return this.gather();
    const reason =
      candidates.length === 0
        ? "a full join can copy neither side"
        : `${candidates.length === 1 ? "the right side takes" : "both sides take"} more than ${plural(broadcastBytes, "byte")}`;
    const [dealt] = ([0, 1] as const).filter((side) => hashed[side]).sort((a, b) => sides[b].bytes - sides[a].bytes);
    return this.shuffle(reason, dealt !== undefined && (await this.hasRoom(dealt)) ? dealt : undefined);
  }

  /** Each task reads the part of `side` whose files can have its keys. */
  private pairByBounds(side: Side): Spread | undefined {
    const leading = otherOf(side);
    const [leader, follower] = [this.sides[leading], this.sides[side]];
    const [own, other] = [leader.scan, follower.scan];
    const keys = this.keys[leading].flatMap((column, key) =>
      this.isAlike(key) ? [[column, this.keys[side][key]!] as const] : [],
    );
    const pairing = own && other && paired(own, other, keys, this.context.settings);
    if (!pairing) return undefined;
    const pieceOf: typeof own.pieceOf = (units, index) =>
      combined(own.pieceOf(units, index), other.pieceOf(pairing.partnersOf(units), 0))!;
    const pieces = pairing.groups.map(pieceOf);
    this.meter.choose("chunkwise", "the folders or bounds of the files pair the keys of both sides", pieces.length);
    const [bytes, held] = [Math.max(leader.bytes, follower.bytes), [...leader.held, ...follower.held]];
    return this.from(leading, { pieces, bytes, held, layout: leader.layout, scan: { ...own, pieceOf } });
  }

  /** Whether a side has enough partitions to take the other's rows too. */
  private async hasRoom(side: Side): Promise<boolean> {
    const wanted = this.context.settings.partitionsFor(await this.measure(otherOf(side)));
    return 2 * (await this.countOf(side)) >= wanted;
  }

  private async isSmall(side: Side): Promise<boolean> {
    const { broadcastBytes } = this.context.settings;
    return (await this.measure(side)) <= broadcastBytes && (await this.measure(side, Infinity)) <= broadcastBytes;
  }

  private async broadcast(side: Side, why: string): Promise<Spread> {
    const { tasks, settings } = this.context;
    const probe = this.sides[otherOf(side)];
    let blobs = await this.store(side);
    const bytes = bytesOf(blobs);
    // Each blob is a dependency of each task.
    if (blobs.length > settings.fanIn && bytes <= settings.broadcastBytes && !isSingle(probe))
      blobs = await tasks.storeAll([fed(this.roots[side], "rows", blobs)], { root: this.roots[side], gives: "rows" });
    const reason = `the ${SIDES[side]} side (${plural(bytes, "byte")}) ${why}`;
    this.meter.choose("broadcast", reason, isListed(probe) ? probe.pieces.length : 0, SIDES[side]);
    const copy = { ...fed(this.roots[side], "rows", blobs), owned: [] };
    const spread = mapPieces(probe, (piece) => {
      if (!isListed(probe)) this.meter.partitions++;
      return combined(piece, copy)!;
    });
    return this.from(otherOf(side), { ...spread, held: [...probe.held, ...blobs] });
  }

  private async gather(): Promise<Spread> {
    this.meter.choose("gather", "a full join with no keys can neither copy nor deal its sides", 1);
    return spreadOf([this.pieceOf([await this.store(0), await this.store(1)])]);
  }

  /** If a side `stays`, the other is dealt to match it. */
  private async shuffle(reason: string, stays: Side | undefined): Promise<Spread> {
    const { tasks, settings } = this.context;
    const keys = stays === undefined ? this.keys[0].map((_, key) => key) : this.hashedKeys(stays)!;
    if (stays === undefined) await allInOrder([this.measure(0), this.measure(1)]);
    const parts =
      stays === undefined
        ? settings.partitionsFor(this.sides[0].bytes + this.sides[1].bytes)
        : await this.countOf(stays);
    const deal = async (side: Side): Promise<Blob[][]> => {
      const { pieces, held } = await this.list(side);
      const output = { kind: "hash", parts, columns: keys.map((key) => this.keys[side][key]!) } as const;
      return tasks.deal(pieces, { ...this.orderOf(side), output }).finally(() => tasks.release(held));
    };
    if (stays !== undefined) {
      const moves = otherOf(stays);
      this.meter.choose("shuffle", `${reason}, and the ${SIDES[stays]} side is dealt by these keys already`, parts);
      this.sides[moves] = spreadOf((await deal(moves)).map((blobs) => fed(this.roots[moves], "rows", blobs)));
      return this.zip(this.layoutOf(keys));
    }
    const dealt = (await allInOrder([deal(0), deal(1)])) as Pair<Blob[][]>;
    const pieces = this.evenedOut(dealt);
    const isSkewed = pieces.length > parts;
    const note = isSkewed ? ", and partitions with heavy keys are shared among tasks" : "";
    this.meter.choose("shuffle", reason + note, pieces.length);
    return spreadOf(pieces, isSkewed ? undefined : this.layoutOf(keys));
  }

  /** The larger side of a heavy partition is cut up, and each share gets all of the other side. */
  private evenedOut(dealt: Pair<Blob[][]>): Piece[] {
    const { tasks, settings } = this.context;
    const sizes = dealt[0].map((left, part) => bytesOf(left) + bytesOf(dealt[1][part]!));
    const usual = Math.max([...sizes].sort((a, b) => a - b)[(sizes.length - 1) >> 1]!, settings.leastBytes);
    return sizes.flatMap((size, part) => {
      const blobs: Pair<readonly Blob[]> = [dealt[0][part]!, dealt[1][part]!];
      const copied: Side = bytesOf(blobs[0]) < bytesOf(blobs[1]) ? 0 : 1;
      if (size <= SKEW * usual || !this.copyable.includes(copied)) return this.pieceOf(blobs);
      const shares = runsOf(blobs[otherOf(copied)], Math.max(usual, bytesOf(blobs[copied])), (blob) => bytesOf([blob]));
      tasks.share(blobs[copied], shares.length - 1);
      return shares.map((share) => this.pieceOf(copied === 0 ? [blobs[0], share] : [share, blobs[1]]));
    });
  }
}

/** Plans the source of a join's pipeline. */
export async function joined(
  context: Context,
  pipeline: number,
  spec: JoinSpec,
  roots: readonly number[],
  sides: readonly Spread[],
): Promise<Spread> {
  const seen = await Promise.all(sides.map(peeked));
  return new Join(context, pipeline, spec, roots as Pair<number>, seen as Pair<Spread>).plan();
}
