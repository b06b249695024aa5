import type { Column } from "../../ir/expr/node.js";
import { INT64_RANGE } from "../../ir/expr/range.js";
import type { Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf, lengthOf } from "../../ir/lower/string-value.js";
import type { ItemsFold } from "../../ir/pipeline/sinks/folds.js";
import type { Frame } from "../frame.js";
import type { FoldCode, RowStrings } from "./fold-code.js";

export function itemsCode(layout: RecordLayout, fold: ItemsFold, strings: RowStrings): FoldCode {
  const [items, bytes, count, cutoff] = fold.fields as [Column, Column, Column, Column];
  // Only a window's rows last, and it copies states as its frame moves.
  const add = (
    { k, context }: Frame,
    record: Value,
    added: readonly Operand[],
    isShared = strings === "lasting",
  ): void => {
    const settings = [fold.limit, Number(fold.descending), Number(isShared)];
    k.invoke(runtime("addItems"), context, layout.addressOf(k, record, items), ...added, ...settings);
  };
  const contentsOf = ({ k }: Frame, record: Value): Value[] =>
    [items, bytes, count].map((field) => layout.read(k, record, field));
  const initialize = ({ k }: Frame, record: Value): void =>
    fold.fields.forEach((field) => layout.write(k, record, field, k.i64(field === cutoff ? INT64_RANGE.max : 0)));
  return {
    initialize,
    update(frame, record, [when, word, item]) {
      const { k } = frame;
      const isWanted = k.and(when!, k.compare("le", word!, layout.read(k, record, cutoff)));
      k.when(isWanted, () => add(frame, record, [addressOf(k, item!), lengthOf(k, item!), 1]));
    },
    merge: (frame, record, other) => add(frame, record, contentsOf(frame, other)),
    leaveArena(frame, record) {
      const contents = contentsOf(frame, record);
      initialize(frame, record);
      add(frame, record, contents, false);
    },
  };
}
