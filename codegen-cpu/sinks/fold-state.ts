import { allocates } from "../../ir/expr/cost.js";
import type { Expr } from "../../ir/expr/node.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { keepForStage } from "../../ir/lower/arena.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { exprsOfFold, exprsOfState, type Fold } from "../../ir/pipeline/sinks/folds.js";
import type { Block, Visitor } from "../block.js";
import { collectionCode } from "../folds/collection.js";
import type { FoldCode, RowStrings } from "../folds/fold-code.js";
import { itemsCode } from "../folds/items.js";
import { numberCode } from "../folds/number.js";
import { pickCode } from "../folds/pick.js";
import { stateCode } from "../folds/state.js";
import type { Frame } from "../frame.js";

function codeOf(layout: RecordLayout, fold: Fold, strings: RowStrings): FoldCode {
  if (fold.op === "pick") return pickCode(layout, fold, strings);
  if (fold.op === "state") return stateCode(layout, fold, strings);
  if (fold.op === "items") return itemsCode(layout, fold, strings);
  return "when" in fold ? collectionCode(layout, fold) : numberCode(layout, fold);
}

/** Some folds, and where their states lie in a record. */
export class FoldStates {
  readonly exprs: readonly Expr[];
  private readonly codes: readonly FoldCode[];

  constructor(
    private readonly layout: RecordLayout,
    readonly folds: readonly Fold[],
    strings: RowStrings = "passing",
  ) {
    this.exprs = folds.flatMap(exprsOfFold);
    this.codes = folds.map((fold) => codeOf(layout, fold, strings));
  }

  /** Whether several rows can be folded at once. */
  hasVectorForm(block: Block): boolean {
    return this.codes.every(({ inRegisters }) => inRegisters) && block.hasVectorForm(this.exprs);
  }

  initialize(frame: Frame, record: Value): void {
    for (const code of this.codes) code.initialize(frame, record);
  }

  merge(frame: Frame, record: Value, other: Value): void {
    for (const code of this.codes) code.merge(frame, record, other);
  }

  /** Copies what the states of a window may hold in the block arena, so that they last as long as the stage. */
  leaveArena(frame: Frame, record: Value): void {
    const { layout } = this;
    const { k, context } = frame;
    this.folds.forEach((fold, index) => {
      this.codes[index]!.leaveArena?.(frame, record);
      if (!allocates([...exprsOfFold(fold), ...exprsOfState(fold)])) return;
      for (const field of fold.fields.filter(({ type }) => type.kind === "string"))
        layout.write(k, record, field, keepForStage(k, context, layout.read(k, record, field)));
    });
  }

  /** Folds in one row, given the values of `exprs`. */
  update(frame: Frame, record: Value, values: readonly Value[]): void {
    this.split(values).forEach((inputs, index) => this.codes[index]!.update(frame, record, inputs));
  }

  /** Folds a whole loop over `exprs` into one record, in registers. The folds must have a vector form. */
  visitor(frame: Frame, record: Value, lanes: number): Visitor {
    const folders = this.codes.map((code) => code.inRegisters!(frame, record, lanes));
    return {
      visit: (values, { mask }) => this.split(values).forEach((inputs, index) => folders[index]!.add(inputs, mask)),
      end: () => folders.forEach((folder) => folder.end()),
    };
  }

  private split(values: readonly Value[]): Value[][] {
    const rest = [...values];
    return this.folds.map((fold) => rest.splice(0, exprsOfFold(fold).length));
  }
}
