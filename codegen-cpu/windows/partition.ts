import type { Column, ColumnRead, Expr } from "../../ir/expr/node.js";
import { columnsOf } from "../../ir/expr/traverse.js";
import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { stringsEqual } from "../../ir/lower/string-compare.js";
import type { Stored } from "../../ir/pipeline/nodes.js";
import type { OrderWord } from "../../ir/pipeline/sinks/sort.js";
import { PLACES, type Bound, type Extent, type WindowSink } from "../../ir/pipeline/sinks/window.js";
import { SHORT_STRING_BYTES } from "../../runtime/contract/abi.js";
import type { Frame, Inputs } from "../frame.js";
import { PREFETCH_DISTANCE } from "../sinks/emit.js";

/** Values that an expression reads as if they were fields. */
export type Known = ReadonlyMap<Column, Value>;

function recordsTie(k: Builder, layout: RecordLayout, words: readonly OrderWord[], a: Value, b: Value): Value {
  const equal = words.map(({ field }) => k.compare("eq", layout.read(k, a, field), layout.read(k, b, field)));
  return words.reduce(
    (soFar, { field, string, descending }) => {
      if (!string) return soFar;
      const lastByte = k.and(k.xor(layout.read(k, a, field), descending ? -1 : 0), 0xff);
      return k.branch(
        k.and(soFar, k.compare("eq", lastByte, SHORT_STRING_BYTES + 2)),
        () => stringsEqual(k, layout.read(k, a, string), layout.read(k, b, string)),
        () => soFar,
      );
    },
    equal.reduce((all, each) => k.and(all, each), k.constant("i1", 1)),
  );
}

/** Some records in order, as a list of addresses. */
export class Records {
  constructor(
    readonly frame: Frame,
    readonly layout: RecordLayout,
    readonly list: Value,
    readonly size: Value,
  ) {}

  at(index: Value): Value {
    return this.frame.k.load("i64", this.list, index);
  }

  /** Records in order lie anywhere in memory. `direction` is that of the loop. */
  prefetch(index: Value, direction: 1 | -1 = 1): void {
    const { k } = this.frame;
    const ahead = k.add(index, direction * PREFETCH_DISTANCE);
    const record = this.at(direction > 0 ? k.min(ahead, k.sub(this.size, 1)) : k.max(ahead, 0));
    k.prefetch(record);
    k.prefetch(k.add(record, this.layout.bytes - 1));
  }

  /** The first index from `start` on for which `test` holds, or the size. */
  find(start: Operand, test: (index: Value) => Value): Value {
    const { k } = this.frame;
    const next = k.variable(start);
    k.loop(({ breakIf }) => {
      const index = k.get(next);
      breakIf(k.compare("le", this.size, index));
      this.prefetch(index);
      breakIf(test(index));
      k.set(next, k.add(index, 1));
    });
    return k.get(next);
  }

  /** Where the records end that tie on `words` with the one at `start`. */
  endOfTies(words: readonly OrderWord[], start: Value): Value {
    if (words.length === 0) return this.size;
    const { k } = this.frame;
    const first = this.at(start);
    return this.find(k.add(start, 1), (index) => k.not(recordsTie(k, this.layout, words, first, this.at(index))));
  }
}

function exprsOfBound(bound: Bound): Expr[] {
  return bound.kind === "index" ? [bound.at] : [];
}

export class Partition extends Records {
  constructor(
    { frame, layout, list, size }: Pick<Records, "frame" | "layout" | "list" | "size">,
    private readonly order: readonly OrderWord[],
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

  /** Visits each index in order. It follows the sets of ties if `exprs` read them. */
  forEach(exprs: readonly Expr[], visit: (index: Value, peers: Known) => void): void {
    const { k } = this.frame;
    const read = columnsOf(exprs);
    const followsPeers = [PLACES.peerStart, PLACES.peerEnd, PLACES.peerGroup].some((place) => read.has(place));
    const [start, end, group] = [k.variable(0), k.variable(0), k.variable(-1)];
    k.range(0, this.size, 1, (index) => {
      this.prefetch(index);
      if (!followsPeers) return visit(index, new Map());
      k.when(k.compare("eq", index, k.get(end)), () => {
        k.set(start, index);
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
      const [start, end] = bounds.map((bound, side) => {
        if (bound.kind === "index") return k.max(k.min(this.evaluate([bound.at], index, peers)[0]!, this.size), 0);
        const [target] = this.evaluate([bound.target], index);
        const reaches = (other: Value): Value => k.compare("le", target!, this.evaluate([bound.key], other)[0]!);
        k.set(cursors[side]!, this.find(k.get(cursors[side]!), reaches));
        return k.get(cursors[side]!);
      });
      visit(index, start!, k.max(start!, end!));
    });
  }
}

export function forEachPartition(
  frame: Frame,
  sink: WindowSink,
  layout: RecordLayout,
  list: Value,
  count: Value,
  visit: (partition: Partition) => void,
): void {
  const { k } = frame;
  const all = new Records(frame, layout, list, count);
  const next = k.variable(0);
  k.loop(({ breakIf }) => {
    const start = k.get(next);
    breakIf(k.compare("le", count, start));
    const end = all.endOfTies(sink.partition, start);
    k.set(next, end);
    visit(new Partition({ frame, layout, list: k.add(list, k.mul(start, 8)), size: k.sub(end, start) }, sink.order));
  });
}
