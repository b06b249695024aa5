import { formatType, INTEGER_RANGES, type ColumnType } from "../contract/column-type.js";
import type { JoinSpec } from "../contract/manifest.js";
import type { Context } from "./context.js";
import type { Order } from "./dispatcher.js";
import type { Meter } from "./figures.js";
import { bytesOf, combined, fed, fixed, listed, mapColumns } from "./pieces.js";
import type { Blob, Layout, Listed, Piece, Spread } from "./pieces.js";

export type Side = 0 | 1;
export type Pair<Each> = [Each, Each];

export const otherOf = (side: Side): Side => (1 - side) as Side;

/** Whether the bounds of one can be compared with those of the other. */
function areAlike(types: Pair<ColumnType>): boolean {
  const [left, right] = types.map((type) => formatType({ ...type, nullable: false }));
  return (
    left === right ||
    types.every(({ kind, logical }) => !logical && kind !== "date" && kind !== "bool" && kind in INTEGER_RANGES)
  );
}

/** What is known of the sides of a join, and what can be done with them. A side is replaced as it is computed. */
export class JoinSides {
  protected readonly meter: Meter;
  protected readonly keys: Pair<readonly number[]>;
  protected readonly types: Pair<readonly ColumnType[]>;
  protected readonly keepsOrder: boolean;
  /** The sides whose rows may be given to several tasks, as none comes out for having no match or for having some. */
  protected readonly copyable: readonly Side[];

  constructor(
    protected readonly context: Context,
    protected readonly pipeline: number,
    protected readonly spec: JoinSpec,
    protected readonly roots: Pair<number>,
    protected readonly sides: Pair<Spread>,
  ) {
    this.meter = context.figures.meterOf(pipeline, "join");
    this.keys = [spec.left.keys, spec.right.keys];
    this.types = roots.map((root) => context.query.stages[root]!.outputs) as Pair<readonly ColumnType[]>;
    this.keepsOrder = spec.ordered && context.cut.pipelines[pipeline]!.showsOrderIn;
    this.copyable = spec.how === "full" ? [] : spec.how === "inner" && !spec.ordered ? [1, 0] : [1];
  }

  protected orderOf(side: Side): Order {
    return { root: this.roots[side], gives: "rows", meter: this.meter };
  }

  protected async list(side: Side): Promise<Listed> {
    return (this.sides[side] = await listed(this.sides[side]));
  }

  protected async countOf(side: Side): Promise<number> {
    return (await this.list(side)).pieces.length;
  }

  /** Which of the join's keys a side has been dealt by, if any. */
  protected hashedKeys(side: Side): number[] | undefined {
    const { layout } = this.sides[side];
    const keys = layout?.keys.map((columns) => this.keys[side].findIndex((column) => columns.includes(column)));
    return layout?.isHashed && !keys!.includes(-1) ? keys : undefined;
  }

  /** Where a side's column is among the join's. */
  private placeOf(side: Side, column: number): number {
    return side * this.types[0].length + column;
  }

  protected layoutOf(keys: readonly number[]): Layout | undefined {
    const sides: readonly Side[] = this.spec.how === "inner" ? [0, 1] : [0];
    if (this.spec.how === "full") return undefined;
    const columns = keys.map((key) => sides.map((side) => this.placeOf(side, this.keys[side][key]!)));
    return { keys: columns, isHashed: true, cause: `the shuffle of node ${this.pipeline}` };
  }

  protected isAlike(key: number): boolean {
    return areAlike([this.types[0][this.keys[0][key]!]!, this.types[1][this.keys[1][key]!]!]);
  }

  /** What is known of a side that stays where it is, in terms of the join's columns. */
  protected from(side: Side, spread: Spread): Spread {
    const other = otherOf(side);
    const sources = this.types.flatMap((types, each) => types.map((_, column) => (each === side ? column : -1)));
    this.keys[other].forEach((column, key) => {
      if (this.spec.how === "inner" && this.isAlike(key)) sources[this.placeOf(other, column)] = this.keys[side][key]!;
    });
    return mapColumns(spread, sources);
  }

  protected async zip(layout: Layout | undefined): Promise<Spread> {
    const [left, right] = [await this.list(0), await this.list(1)];
    let pieces = left.pieces.map((piece, index) => combined(piece, right.pieces[index]!));
    if (pieces.includes(undefined)) {
      const blobs = await this.context.tasks.storeAll(right.pieces, this.orderOf(1));
      pieces = left.pieces.map((piece, index) => combined(piece, fed(this.roots[1], "rows", [blobs[index]!])));
    }
    const bytes = Math.max(left.bytes, right.bytes);
    return { pieces: pieces as Piece[], bytes, held: [...left.held, ...right.held], layout };
  }

  /** The bytes of a side, by computing some of its pieces. That work is not lost, whatever is chosen. */
  protected async measure(side: Side, count: number = Math.max(2, this.context.settings.threads)): Promise<number> {
    const spread = await this.list(side);
    const { pieces, blobs } = await this.context.tasks.sample(spread.pieces, count, this.orderOf(side));
    const bytes = (bytesOf(blobs) / blobs.length) * pieces.length;
    this.sides[side] = fixed({ ...spread, pieces, bytes });
    return bytes;
  }

  protected async store(side: Side): Promise<Blob[]> {
    const { pieces, held } = await this.list(side);
    const blobs = await this.context.tasks.storeAll(pieces, this.orderOf(side));
    this.context.tasks.release(held);
    return blobs;
  }

  protected pieceOf([left, right]: Pair<readonly Blob[]>): Piece {
    return combined(fed(this.roots[0], "rows", left), fed(this.roots[1], "rows", right))!;
  }
}
