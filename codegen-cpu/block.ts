import { and, TRUE } from "../ir/expr/build.js";
import { hasVectorForm, leavesOnlyGarbage } from "../ir/expr/cost.js";
import type { Expr } from "../ir/expr/node.js";
import type { LoopControl } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { readField } from "../ir/lower/abi.js";
import { markArena } from "../ir/lower/arena.js";
import { bytesOf, readStored, VALUE_STORAGE, writeStored, type Storage } from "../ir/lower/storage.js";
import type { Source } from "../ir/pipeline/nodes.js";
import { BLOCK_ROWS, MAX_LANES } from "../runtime/contract/abi.js";
import { Arrays, selectedRow, type Wanted } from "./arrays.js";
import type { Frame, Lanes } from "./frame.js";
import { appendSelected } from "./selection.js";

/** One turn of a loop over a block. */
export interface Cursor extends Lanes, LoopControl {
  /** The row in the first lane. */
  readonly row: Value;
  /** In a loop of one lane, how many rows came before this one. */
  readonly ordinal: Value;
}

export interface Visitor {
  visit(values: readonly Value[], cursor: Cursor): void;
  end?(): void;
}

/** Called once for each form of a loop that is generated. */
export type VisitorFactory = (lanes: number) => Visitor;

/** The rows that passed the filters so far, both as a list and as a byte for each row. */
interface Selection {
  readonly rows: Value;
  readonly live: Value;
  readonly count: Value;
}

/**
 * The rows of one block on their way through a pipeline. A vector loop runs over all of them under a
 * mask, and a scalar loop over the selected ones. Either way arrays are indexed by row, so nothing
 * is gathered or compacted until a sink stores it.
 */
export class Block {
  readonly arrays: Arrays;
  private selection: Selection | undefined;
  /** Cheap predicates that have not been evaluated yet. The next loop takes them as its mask. */
  private deferred: Expr = TRUE;

  constructor(
    readonly frame: Frame,
    source: Source,
    private readonly rowCount: Value,
    private readonly blocks: LoopControl,
  ) {
    this.arrays = new Arrays(frame, source);
  }

  /** The selected rows, for the runtime. Deferred predicates do not count. */
  get wanted(): Wanted {
    return this.selection ? [this.selection.rows, this.selection.count] : [0, this.rowCount];
  }

  /** Starts from the rows that passed the run-time filters and the sieve. */
  useRuntimeSelection(): void {
    const read = (field: "selection" | "live" | "selectedCount"): Value =>
      readField(this.frame.k, this.frame.context, "Context", field);
    this.selection = { rows: read("selection"), live: read("live"), count: read("selectedCount") };
  }

  /** The row with this many selected rows before it. */
  rowAt(ordinal: Value): Value {
    return this.selection ? selectedRow(this.frame, this.selection.rows, ordinal) : ordinal;
  }

  hasVectorForm(exprs: readonly Expr[]): boolean {
    return hasVectorForm(exprs, this.arrays.isLeaf);
  }

  /** Whether enough rows are left that one vector turn costs less than its selected rows one by one. */
  isDense(): Value {
    const { k, stage } = this.frame;
    return k.compare("le", this.rowCount, k.mul(this.wanted[1], stage.target.lanes / 2));
  }

  /** Drops the rows that fail a predicate with a vector form, at the latest when `settle` is called. */
  defer(predicate: Expr): void {
    this.load([predicate]);
    this.deferred = and(this.deferred, predicate);
  }

  settle(): void {
    if (this.deferred !== TRUE) this.narrow([]);
  }

  /** Selects the rows for which `test` holds of the values of `exprs`. With none left, the next block starts. */
  narrow(exprs: readonly Expr[], test?: (values: readonly Value[]) => Value): void {
    const { frame } = this;
    const { k } = frame;
    if (!this.hasVectorForm(exprs)) this.settle();
    this.load(exprs);
    const { rows, live } = this.selection ?? { rows: frame.allocateArray(4), live: frame.allocateArray(1) };
    const count = k.variable(0);
    this.scan(exprs, () => ({
      visit(values, { row, mask }) {
        const passes = [mask, test?.(values)].filter((each) => each !== undefined).reduce((a, b) => k.and(a, b));
        writeStored(k, VALUE_STORAGE.bool, live, row, passes);
        appendSelected(k, rows, count, row, passes);
      },
    }));
    k.store(live, this.rowCount, k.splat(k.constant("i8", 0), MAX_LANES));
    this.selection = { rows, live, count: k.get(count) };
    this.deferred = TRUE;
    this.endIf(k.compare("eq", this.selection.count, 0));
  }

  /** Goes on with the next block. */
  endIf(isDone: Value): void {
    this.blocks.continueIf(isDone);
  }

  load(exprs: readonly Expr[]): void {
    if (this.arrays.needsStrings(exprs)) this.settle();
    this.arrays.load(exprs, this.wanted);
  }

  /** Visits the values of `exprs` in the fastest form that they and the number of rows allow. */
  scan(exprs: readonly Expr[], makeVisitor: VisitorFactory): void {
    if (!this.hasVectorForm(exprs)) return this.scanRows(exprs, makeVisitor);
    this.load(exprs);
    if (!this.selection) return this.vectorLoop(exprs, makeVisitor);
    this.frame.k.when(
      this.isDense(),
      () => this.vectorLoop(exprs, makeVisitor),
      () => this.scalarLoop(exprs, makeVisitor),
    );
  }

  /** Visits one selected row at a time, with no mask. */
  scanRows(exprs: readonly Expr[], makeVisitor: VisitorFactory): void {
    this.settle();
    this.load(exprs);
    this.scalarLoop(exprs, makeVisitor);
  }

  /** Visits in vectors. The expressions must have a vector form, and be loaded. */
  vectorLoop(exprs: readonly Expr[], makeVisitor: VisitorFactory, prefetches: boolean = true): void {
    const { k, stage } = this.frame;
    const { lanes } = stage.target;
    const visitor = makeVisitor(lanes);
    k.range(0, this.rowCount, lanes, (row, control) => {
      if (prefetches) this.arrays.prefetch([this.deferred, ...exprs], row, lanes, BLOCK_ROWS);
      const mask = this.selection
        ? readStored(k, VALUE_STORAGE.bool, this.selection.live, row, lanes)
        : k.compare("lt", k.iota("i32", lanes), k.convert(k.sub(this.rowCount, row), "i32"));
      this.turn(exprs, visitor, { ...control, row, ordinal: row, lanes, mask });
    });
    visitor.end?.();
  }

  /** The address of an array of each expression's values. Arrays that exist in the right form are reused. */
  materialize(wanted: readonly (readonly [Expr, Storage])[]): Value[] {
    const { frame, arrays } = this;
    this.load(wanted.map(([expr]) => expr));
    const missing: { expr: Expr; storage: Storage; address: Value }[] = [];
    const addresses = wanted.map(([expr, storage]) => {
      const candidates = [arrays.get(expr), ...missing.filter((each) => each.expr === expr)];
      const found = candidates.find((array) => array?.storage.memory === storage.memory);
      if (!found) missing.push({ expr, storage, address: frame.allocateArray(bytesOf(storage)) });
      return (found ?? missing.at(-1)!).address;
    });
    const vectors = missing.filter(({ expr }) => this.hasVectorForm([expr]));
    for (const group of [vectors, missing.filter((each) => !vectors.includes(each))]) {
      if (group.length === 0) continue;
      this.scan(
        group.map(({ expr }) => expr),
        () => ({
          visit: (values, { row }) =>
            group.forEach(({ storage, address }, index) => writeStored(frame.k, storage, address, row, values[index]!)),
        }),
      );
      // A narrow array holds a value only where its column is valid, so it cannot stand in for the expression.
      for (const array of group) {
        if (array.expr.kind !== "constant" && array.storage.memory === VALUE_STORAGE[array.expr.type].memory)
          arrays.add(array.expr, array);
      }
    }
    return addresses;
  }

  /** Stores the values of expressions, so that later loops read them instead of computing them. */
  compute(exprs: readonly Expr[]): void {
    this.load(exprs);
    const missing = exprs.filter((expr) => expr.kind !== "constant" && !this.arrays.get(expr));
    this.materialize(missing.map((expr) => [expr, VALUE_STORAGE[expr.type]]));
  }

  private scalarLoop(exprs: readonly Expr[], makeVisitor: VisitorFactory): void {
    const visitor = makeVisitor(1);
    this.frame.k.range(0, this.wanted[1], 1, (ordinal, control) =>
      this.turn(exprs, visitor, { ...control, row: this.rowAt(ordinal), ordinal, lanes: 1 }),
    );
    visitor.end?.();
  }

  private turn(exprs: readonly Expr[], visitor: Visitor, start: Cursor): void {
    const { frame } = this;
    const inputs = this.arrays.at(start.row, start.lanes);
    let cursor = start;
    if (this.deferred !== TRUE) {
      const passes = frame.evaluate([this.deferred], inputs, start)[0]!;
      cursor = { ...start, mask: start.mask ? frame.k.and(start.mask, passes) : passes };
    }
    const release = leavesOnlyGarbage(exprs, this.arrays.isLeaf) ? markArena(frame.k, frame.context) : undefined;
    const values = frame.evaluate(exprs, inputs, cursor);
    release?.();
    visitor.visit(values, cursor);
  }
}
