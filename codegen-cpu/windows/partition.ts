import type { Column, ColumnRead, Expr } from "../../ir/expr/node.js";
import { columnsOf } from "../../ir/expr/traverse.js";
import type { Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { Stored } from "../../ir/pipeline/nodes.js";
import type { OrderWord } from "../../ir/pipeline/sinks/sort.js";
import { PLACES, type Bound, type Extent } from "../../ir/pipeline/sinks/window.js";
import type { Inputs } from "../frame.js";
import type { Piece } from "./piece.js";
import { Records, type Test } from "./records.js";

/** Values that an expression reads as if they were fields. */
export type Known = ReadonlyMap<Column, Value>;

function exprsOfBound(bound: Bound): Expr[] {
  return bound.kind === "index" ? [bound.at] : [];
}

/** Loops visit only the records of its piece, but may read any. */
export class Partition extends Records {
  constructor(
    { frame, layout, list, size }: Pick<Records, "frame" | "layout" | "list" | "size">,
    readonly order: readonly OrderWord[],
    readonly piece: Piece,
  ) {
    super(frame, layout, list, size);
  }

  inputsOf(record: Value, known: Known): Inputs {
    return {
      has: ({ kind }) => kind === "column",
      read: (node) => {
        const { column } = node as ColumnRead;
        return known.get(column) ?? this.layout.read(this.frame.k, record, column);
      },
    };
  }

  /** Evaluates for the record at an index. */
  evaluate(exprs: readonly Expr[], index: Value, known: Known = new Map()): Value[] {
    const places = new Map([[PLACES.index, index], [PLACES.size, this.size], ...known]);
    return this.frame.evaluate(exprs, this.inputsOf(this.at(index), places));
  }

  write(index: Value, results: readonly Stored[], values: readonly Value[]): void {
    const record = this.at(index);
    results.forEach(({ field }, slot) => this.layout.write(this.frame.k, record, field, values[slot]!));
  }

  /** Visits each index in order. It follows the sets of ties if `exprs` read them. The first is in `firstGroup`. */
  forEach(exprs: readonly Expr[], visit: (index: Value, peers: Known) => void, firstGroup: Operand = 0): void {
    const { k } = this.frame;
    const { from, to } = this.piece;
    const read = columnsOf(exprs);
    const followsPeers = [PLACES.peerStart, PLACES.peerEnd, PLACES.peerGroup].some((place) => read.has(place));
    const end = k.variable(read.has(PLACES.peerStart) ? this.startOfTies(this.order, from) : from);
    const [start, group] = [k.variable(0), k.variable(k.sub(firstGroup, 1))];
    k.range(from, to, 1, (index) => {
      this.prefetch(index);
      if (!followsPeers) return visit(index, new Map());
      k.when(k.compare("le", k.get(end), index), () => {
        k.set(start, k.get(end));
        k.set(end, this.endOfTies(this.order, index));
        k.set(group, k.add(k.get(group), 1));
      });
      const peers = new Map<Column, Value>()
        .set(PLACES.peerStart, k.get(start))
        .set(PLACES.peerEnd, k.get(end))
        .set(PLACES.peerGroup, k.get(group));
      visit(index, peers);
    });
  }

  /** Visits each index with its frame, which does not end before it starts. */
  forEachFrame(extent: Extent, visit: (index: Value, start: Value, end: Value) => void): void {
    const { k } = this.frame;
    const bounds = [extent.start, extent.end];
    const cursors = bounds.map(() => k.variable(0));
    this.forEach(bounds.flatMap(exprsOfBound), (index, peers) => {
      const [start, end] = bounds.map((bound, side) =>
        this.locate(bound, index, peers, (reaches) => {
          k.set(cursors[side]!, this.find(k.get(cursors[side]!), reaches));
          return k.get(cursors[side]!);
        }),
      );
      visit(index, start!, k.max(start!, end!));
    });
  }

  /** One end of the frame of any record. */
  boundAt(bound: Bound, index: Value): Value {
    const read = columnsOf(exprsOfBound(bound));
    const peers = new Map<Column, Value>();
    if (read.has(PLACES.peerStart)) peers.set(PLACES.peerStart, this.startOfTies(this.order, index));
    if (read.has(PLACES.peerEnd)) peers.set(PLACES.peerEnd, this.endOfTies(this.order, index));
    return this.locate(bound, index, peers, (reaches) => this.bisect(this.size, reaches));
  }

  private locate(bound: Bound, index: Value, peers: Known, search: (reaches: Test) => Value): Value {
    const { k } = this.frame;
    if (bound.kind === "index") return k.max(k.min(this.evaluate([bound.at], index, peers)[0]!, this.size), 0);
    const [target] = this.evaluate([bound.target], index);
    return search((other) => k.compare("le", target!, this.evaluate([bound.key], other)[0]!));
  }
}
