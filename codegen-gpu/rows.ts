// The frame of a fused kernel: a source, steps, and a sink that is given each row by a callback.
import { and } from "../ir/expr/build.js";
import { allocates, isCostly } from "../ir/expr/cost.js";
import type { Expr } from "../ir/expr/node.js";
import { conjunctsOf, hasLoop, postOrder } from "../ir/expr/traverse.js";
import type { Builder } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import { bytesOf, VALUE_STORAGE } from "../ir/lower/storage.js";
import { at, originOf } from "../ir/origins.js";
import type { Step } from "../ir/pipeline/nodes.js";
import { exprsOfStep } from "../ir/pipeline/traverse.js";
import { TILE_ROWS } from "../runtime/contract/library/gpu.js";
import type { PassSpec } from "../runtime/contract/placement.js";
import { openContext } from "./context.js";
import { passesChecks } from "./failure.js";
import {
  needsContext,
  readAligned,
  wordsOf,
  writeAligned,
  type Frame,
  type GpuStage,
  type Inputs,
  type Words,
} from "./frame.js";
import { gridStride, uniformGridStride } from "./primitives/index.js";

/** It reads memory only when it is asked, which may be under any branch. */
export type SourceRow = Inputs;

/** Rows that are found by their number: those of a chunk, the pairs of a join, or the records of a sink. */
export interface RowSource<Name extends string = string> {
  /** Its arguments, which the runtime has in `Rows::words`. */
  readonly words: readonly Name[];
  /** If some numbers have no row, as the free slots of a table. `index` is the one by which a failure is reported. */
  has?(frame: Frame, words: Words<Name>, number: Value, index: Value): Value;
  /** What that evaluates. */
  readonly exprs?: readonly Expr[];
  /** `position` is `Rows::firstRow` plus the number. */
  row(frame: Frame, words: Words<Name>, number: Value, position: Value): SourceRow;
}

/** One thread's turn. All threads of the block take it, so a sink may synchronize outside its own branches. */
export interface Row {
  /** Below the launch's count of rows, unless the thread has none. */
  readonly index: Value;
  /** The index of the block's thread 0, a multiple of `TILE_ROWS`. */
  readonly first: Value;
  /** The thread has a row, and that has passed all steps. */
  readonly live: Value;
  /** Only under a branch on `live`. Strings last until the rows are settled. */
  evaluate(exprs: readonly Expr[]): Value[];
}

export interface RowVisitor {
  /** Asked before any step, for an index that is below the count: a retry can skip the rows that are done. */
  wants?(index: Value): Value;
  visit(row: Row): void;
  /** After the thread's last turn. All threads of the block come here. */
  end?(): void;
}

const ROW_WORDS = ["count", "skipped", "firstRow", "staged"] as const;

type Launch = Words<(typeof ROW_WORDS)[number]> & { readonly source: Words<string> };

/** Where an array starts, among those for `count` rows that lie one after another, with these widths before it. */
export function arrayAfter(k: Builder, start: Value, count: Value, widths: number): Value {
  return k.add(start, k.mul(k.and(k.add(count, TILE_ROWS - 1), -TILE_ROWS), widths));
}

/** The cheap conditions at once, then the costly ones in turn, and last those that may not end. */
function orderedTests(predicate: Expr): Expr[] {
  const conjuncts = conjunctsOf(predicate);
  const looping = conjuncts.filter((each) => hasLoop([each]));
  const costly = conjuncts.filter((each) => !looping.includes(each) && postOrder([each]).some(isCostly));
  const cheap = conjuncts.filter((each) => !looping.includes(each) && !costly.includes(each));
  return [cheap, ...costly.map((each) => [each]), looping].filter(({ length }) => length > 0).map((all) => and(...all));
}

/**
 * Rows on their way from a source through steps. If anything on the way builds strings or arrays, the heap may run out
 * at any point. Then a kernel of its own, which can be run again, stages what the sink wants of each row.
 */
export class Pass {
  private readonly staged: readonly Expr[] | undefined;

  /** `wanted` is what sinks will evaluate for a row. `name` tells its `Evaluate` kernel from others. */
  constructor(
    readonly stage: GpuStage,
    name: "Input" | "Output",
    private readonly source: RowSource,
    private readonly steps: readonly Step[],
    wanted: readonly Expr[],
  ) {
    if (!needsContext([...(source.exprs ?? []), ...steps.flatMap(exprsOfStep), ...wanted])) return;
    this.staged = [...new Set(wanted)].filter(({ args }) => args.length > 0);
    this.defineLaunch(`Evaluate${name}`, [], (frame, launch) => this.stageValues(frame, launch, this.staged!));
  }

  get spec(): PassSpec {
    return { stagedBytes: this.staged ? this.widthBefore(this.staged.length) : 0 };
  }

  /** Adds a kernel that `Lane::launchOver` starts by this name. `open` writes what comes before the first row. */
  defineKernel<Name extends string>(
    name: string,
    words: readonly Name[],
    open: (frame: Frame, words: Words<Name>, count: Value) => RowVisitor,
  ): void {
    this.defineLaunch(name, words, (frame, launch, own) => {
      const { k } = frame;
      const visitor = open(frame, own, launch.count);
      uniformGridStride(k, launch.count, (index, isInside, first) => {
        const source = this.sourceRow(frame, launch, index);
        const inputs = this.staged ? this.stagedRow(frame, launch, index, source) : source;
        const tests = this.staged
          ? [(): Value => readAligned(k, VALUE_STORAGE.bool, launch.staged, index)]
          : this.testsOf(frame, launch, index, source);
        const live = allHold(k, [() => isInside, ...(visitor.wants ? [() => visitor.wants!(index)] : []), ...tests]);
        visitor.visit({ index, first, live, evaluate: (exprs) => frame.evaluate(exprs, inputs, index) });
      });
      visitor.end?.();
    });
  }

  private defineLaunch<Name extends string>(
    name: string,
    words: readonly Name[],
    body: (frame: Frame, launch: Launch, words: Words<Name>) => void,
  ): void {
    const names = [...ROW_WORDS, ...this.source.words, ...words].map((_, at) => `word${at}`);
    this.stage.defineKernel(name, names, (frame, all) => {
      const values = Object.values(all);
      const take = <Own extends string>(own: readonly Own[]): Words<Own> => wordsOf(own, values.splice(0, own.length));
      body(frame, { ...take(ROW_WORDS), source: take(this.source.words) }, take(words));
    });
  }

  private sourceRow(frame: Frame, { source, skipped, firstRow }: Launch, index: Value): SourceRow {
    const number = frame.k.add(skipped, index);
    return this.source.row(frame, source, number, frame.k.add(firstRow, number));
  }

  /** A `compute` step changes no value, so what it would store is made where it is used. */
  private testsOf(frame: Frame, launch: Launch, index: Value, inputs: Inputs): (() => Value)[] {
    const { source, steps } = this;
    const exists = source.has
      ? [() => source.has!(frame, launch.source, frame.k.add(launch.skipped, index), index)]
      : [];
    const tests = steps.flatMap((step) => {
      if (step.kind === "guard")
        return [() => at(originOf(step), () => passesChecks(frame, step.checks, inputs, index))];
      if (step.kind === "compute") return [];
      return orderedTests(step.predicate).map((test) => () => frame.evaluate([test], inputs, index)[0]!);
    });
    return [...exists, ...tests];
  }

  /** The first array says which rows are live, and the runtime clears it. */
  private widthBefore(slot: number): number {
    return this.staged!.slice(0, slot).reduce((sum, { type }) => sum + bytesOf(VALUE_STORAGE[type]), 1);
  }

  private stagedRow({ k }: Frame, { staged, count }: Launch, index: Value, source: Inputs): Inputs {
    return {
      has: (node) => this.staged!.includes(node) || source.has(node),
      read: (node) => {
        const slot = this.staged!.indexOf(node);
        if (slot < 0) return source.read(node);
        return readAligned(k, VALUE_STORAGE[node.type], arrayAfter(k, staged, count, this.widthBefore(slot)), index);
      },
    };
  }

  private stageValues(frame: Frame, launch: Launch, exprs: readonly Expr[]): void {
    const { k } = frame;
    const startRow = openContext(frame, allocates(exprs.filter(({ type }) => type === "string")));
    gridStride(k, launch.count, (index) => {
      startRow(index);
      const inputs = this.sourceRow(frame, launch, index);
      k.when(allHold(k, this.testsOf(frame, launch, index, inputs)), () => {
        frame.evaluate(exprs, inputs, index).forEach((value, slot) => {
          const array = arrayAfter(k, launch.staged, launch.count, this.widthBefore(slot));
          writeAligned(k, VALUE_STORAGE[exprs[slot]!.type], array, index, value);
        });
        writeAligned(k, VALUE_STORAGE.bool, launch.staged, index, k.constant("i1", 1));
      });
    });
  }
}

/** Each test is made only where those before it hold. */
function allHold(k: Builder, tests: readonly (() => Value)[]): Value {
  return tests.reduce((holds, test) => k.branch(holds, test, () => holds), k.constant("i1", 1));
}
