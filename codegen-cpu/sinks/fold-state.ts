import type { Expr } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { accumulatorFor, identityOf, mergeState, readState, updateState } from "../../ir/lower/folds.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { Fold } from "../../ir/pipeline/sinks/aggregate.js";
import { exprsOfFold } from "../../ir/pipeline/sinks/aggregate.js";
import type { Visitor } from "../block.js";
import type { Frame } from "../frame.js";

/** Some folds, and where their states lie in a record. */
export class FoldStates {
  readonly exprs: readonly Expr[];

  constructor(
    private readonly layout: RecordLayout,
    readonly folds: readonly Fold[],
  ) {
    this.exprs = folds.flatMap(exprsOfFold);
  }

  initialize(frame: Frame, record: Value): void {
    for (const fold of this.folds) frame.k.store(this.stateOf(frame, record, fold), 0, identityOf(frame.k, fold));
  }

  merge(frame: Frame, record: Value, other: Value): void {
    const { k } = frame;
    for (const fold of this.folds) {
      mergeState(k, fold, this.stateOf(frame, record, fold), readState(k, fold, this.stateOf(frame, other, fold)));
    }
  }

  /** Folds in one row, given the values of `exprs`. */
  update(frame: Frame, record: Value, values: readonly Value[]): void {
    for (const [fold, inputs] of this.split(values)) {
      updateState(frame.k, frame.context, fold, this.stateOf(frame, record, fold), inputs);
    }
  }

  /** Folds a whole loop over `exprs` into one record, in registers where it can. */
  visitor(frame: Frame, record: Value, lanes: number): Visitor {
    const { k } = frame;
    const accumulators = new Map(this.folds.map((fold) => [fold, accumulatorFor(k, fold, lanes)]));
    return {
      visit: (values, { mask }) => {
        for (const [fold, inputs] of this.split(values)) {
          const accumulator = accumulators.get(fold);
          if (accumulator) accumulator.add(inputs[0]!, mask);
          else updateState(k, frame.context, fold, this.stateOf(frame, record, fold), inputs);
        }
      },
      end: () => {
        for (const [fold, accumulator] of accumulators) {
          if (accumulator) mergeState(k, fold, this.stateOf(frame, record, fold), accumulator.total());
        }
      },
    };
  }

  private stateOf({ k }: Frame, record: Value, fold: Fold): Value {
    return this.layout.addressOf(k, record, fold.fields[0]!);
  }

  private split(values: readonly Value[]): (readonly [Fold, Value[]])[] {
    const rest = [...values];
    return this.folds.map((fold) => [fold, rest.splice(0, exprsOfFold(fold).length)]);
  }
}
