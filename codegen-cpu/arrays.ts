import { allocates, factsOf, isCostly, isInvariant } from "../ir/expr/cost.js";
import type { ColumnRead, Expr } from "../ir/expr/node.js";
import { argsOf } from "../ir/expr/simplify.js";
import { postOrder } from "../ir/expr/traverse.js";
import type { Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { readField, runtime } from "../ir/lower/abi.js";
import { markArena } from "../ir/lower/arena.js";
import { bytesOf, COLUMN_STORAGE, readStored, VALUE_STORAGE, writeStored, type Storage } from "../ir/lower/storage.js";
import type { Source } from "../ir/pipeline/nodes.js";
import { BLOCK_ROWS } from "../runtime/contract/abi.js";
import type { Frame, Inputs } from "./frame.js";

/** The values of an expression for the rows of a block, indexed by row. */
export interface BlockArray {
  readonly address: Value;
  readonly storage: Storage;
  /** It may be the input's own memory, so the next block's values may follow it. */
  readonly streamed?: boolean;
}

/** The rows that the runtime must fill in: a selection's address or 0, and their number. */
export type Wanted = readonly [selection: Operand, count: Value];

/** The string column that a predicate tests, if it reads no other. Such a test can run on a dictionary. */
function testedColumn(node: Expr): ColumnRead | undefined {
  const { reads, looping } = factsOf(node);
  const isTest = node.type === "bool" && !looping && typeof reads === "object" && reads.type === "string";
  return isTest ? (reads as ColumnRead) : undefined;
}

function keyedColumn(node: Expr): ColumnRead | undefined {
  const text = argsOf(node, "keyWord")?.[0];
  return text?.kind === "column" ? text : undefined;
}

function isLoadable(node: Expr): boolean {
  return node.kind === "column" || !!(keyedColumn(node) ?? testedColumn(node));
}

/** The costly nodes that are computed for each row, whatever the tests on dictionaries do. */
function computedByRow(exprs: readonly Expr[]): Set<Expr> {
  return new Set(
    postOrder(exprs, isLoadable).filter((node) => isCostly(node) && !isLoadable(node) && !isInvariant(node)),
  );
}

/** The arrays that exist at one point of a pipeline. A column is loaded when a loop first needs it. */
export class Arrays {
  private readonly arrays = new Map<Expr, BlockArray>();
  private readonly byRow: ReadonlySet<Expr>;
  private readonly repeating = new Map<Expr, boolean>();

  constructor(
    private readonly frame: Frame,
    private readonly source: Source,
  ) {
    this.byRow = computedByRow(frame.exprs);
  }

  /** Whether a loop gets this node from memory. */
  readonly isLeaf = (node: Expr): boolean => this.arrays.has(node) || (isLoadable(node) && !this.onlyRepeatsWork(node));

  get(node: Expr): BlockArray | undefined {
    return this.arrays.get(node);
  }

  /** Keeps the first array that a node had. */
  add(node: Expr, array: BlockArray): void {
    if (!this.arrays.has(node)) this.arrays.set(node, array);
  }

  leavesOf(exprs: readonly Expr[]): Expr[] {
    return postOrder(exprs, this.isLeaf).filter(this.isLeaf);
  }

  /** Whether loading for these expressions costs by the row, so that rows should be dropped first. */
  needsStrings(exprs: readonly Expr[]): boolean {
    return this.leavesOf(exprs).some(
      (node) => !this.arrays.has(node) && (node.type === "string" || node.kind !== "column"),
    );
  }

  load(exprs: readonly Expr[], wanted: Wanted): void {
    for (const node of this.leavesOf(exprs))
      if (!this.arrays.has(node)) this.arrays.set(node, this.fetch(node, wanted));
  }

  /** Forgets the arrays that `write` adds, for code under a branch. */
  scoped(write: () => void): void {
    const { size } = this.arrays;
    write();
    for (const node of [...this.arrays.keys()].slice(size)) this.arrays.delete(node);
  }

  at(row: Value, lanes: number): Inputs {
    return {
      has: (node) => this.arrays.has(node),
      read: (node) => {
        const { address, storage } = this.arrays.get(node)!;
        return readStored(this.frame.k, storage, address, row, lanes);
      },
    };
  }

  /** Asks for the rows that are `ahead` of a vector. A block is too short a stretch for the hardware to see the pattern. */
  prefetch(exprs: readonly Expr[], row: Value, lanes: number, ahead: number): void {
    const { k } = this.frame;
    for (const node of this.leavesOf(exprs)) {
      const { address, storage, streamed } = this.arrays.get(node)!;
      const width = bytesOf(storage);
      for (let offset = 0; streamed && offset < lanes * width; offset += 64)
        k.prefetch(k.add(k.add(address, k.mul(row, width)), ahead * width + offset));
    }
  }

  /** Asks for a vector's worth of each column that has been loaded in place, from `row` on. */
  prefetchAll(row: Value, lanes: number): void {
    this.prefetch(
      [...this.arrays].flatMap(([node, { streamed }]) => (streamed && node.kind === "column" ? [node] : [])),
      row,
      lanes,
      0,
    );
  }

  /** Whether all that takes time in a test is computed for each row anyway, so that a function of its own gains nothing. */
  private onlyRepeatsWork(test: Expr): boolean {
    if (this.byRow.size === 0 || !testedColumn(test)) return false;
    if (!this.repeating.has(test)) {
      const costly = postOrder([test], (node) => this.byRow.has(node) || isInvariant(node)).filter(
        (node) => isCostly(node) && !isInvariant(node),
      );
      this.repeating.set(test, costly.length > 0 && costly.every((node) => this.byRow.has(node)));
    }
    return this.repeating.get(test)!;
  }

  private fetch(node: Expr, wanted: Wanted): BlockArray {
    const { k, context } = this.frame;
    const indexOf = ({ column }: ColumnRead): number => this.source.columns.indexOf(column);
    if (node.kind === "column" && node.column === this.source.position) return this.positions();
    if (node.kind === "column" && node.part === "valid") {
      return { address: k.call(runtime("loadValidity"), context, indexOf(node)), storage: VALUE_STORAGE.bool };
    }
    if (node.kind === "column") {
      const address = k.call(runtime("loadValues"), context, indexOf(node), ...wanted);
      return {
        address,
        storage: COLUMN_STORAGE[node.column.type.kind],
        streamed: node.type !== "string" && node.type !== "bool",
      };
    }
    const keyed = keyedColumn(node);
    if (keyed)
      return {
        address: k.call(runtime("loadKeyWords"), context, indexOf(keyed), ...wanted),
        storage: VALUE_STORAGE.int,
      };

    const address = this.frame.allocateArray(1);
    k.invoke(runtime("testStrings"), context, indexOf(testedColumn(node)!), ...wanted, this.compileTest(node), address);
    return { address, storage: VALUE_STORAGE.bool };
  }

  private positions(): BlockArray {
    const { k, context, stage } = this.frame;
    const { lanes } = stage.target;
    const address = this.frame.allocateArray(8);
    const first = readField(k, context, "Context", "firstRow");
    k.range(0, BLOCK_ROWS, lanes, (row) => k.store(address, row, k.add(k.iota("i64", lanes), k.add(first, row))));
    return { address, storage: VALUE_STORAGE.int };
  }

  private compileTest(test: Expr): Value {
    const signature = this.frame.stage.defineStringTest(test, (frame, [strings, selection, count, results]) => {
      const { k } = frame;
      const release = markArena(k, frame.context);
      k.range(0, count, 1, (index) => {
        if (allocates([test])) release();
        const row = k.branch(
          k.compare("eq", selection, 0),
          () => index,
          () => selectedRow(frame, selection, index),
        );
        const inputs: Inputs = {
          has: ({ kind }) => kind === "column",
          read: () => readStored(k, VALUE_STORAGE.string, strings, row),
        };
        writeStored(k, VALUE_STORAGE.bool, results, row, frame.evaluate([test], inputs)[0]!);
      });
    });
    return this.frame.k.addressOf(signature);
  }
}

export function selectedRow({ k }: Frame, selection: Value, index: Value): Value {
  return k.convertUnsigned(k.load("i32", selection, index), "i64");
}
