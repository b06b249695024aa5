import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { emptyPick, isEmptyPick, precedesPick, type PickState } from "../../ir/lower/picks.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { PickFold } from "../../ir/pipeline/sinks/folds.js";
import type { Frame } from "../frame.js";
import type { FoldCode, RowStrings } from "./fold-code.js";

export function pickCode(layout: RecordLayout, fold: PickFold, strings: RowStrings): FoldCode {
  const { fields } = fold;
  const stateIn =
    (k: Builder, record: Value): PickState =>
    (index) =>
      layout.read(k, record, fields[index]!);

  function replace({ k, context }: Frame, text: Value, previous: Value): Value {
    const length = lengthOf(k, text);
    const copy = k.call(runtime("replaceString"), context, addressOf(k, text), length, addressOf(k, previous));
    return makeString(k, copy, length);
  }

  function offer(frame: Frame, record: Value, values: readonly Value[], copies: boolean): void {
    const { k } = frame;
    k.when(precedesPick(k, fold, values, stateIn(k, record)), () =>
      fields.forEach((field, index) => {
        const value = values[index]!;
        const isCopied = copies && field.type.kind === "string";
        layout.write(k, record, field, isCopied ? replace(frame, value, layout.read(k, record, field)) : value);
      }),
    );
  }

  return {
    initialize: ({ k }, record) =>
      emptyPick(k, fold).forEach((value, index) => layout.write(k, record, fields[index]!, value)),
    update: (frame, record, [when, ...values]) =>
      frame.k.when(when!, () => offer(frame, record, values, strings === "passing")),
    merge(frame, record, other) {
      const { k } = frame;
      const values = fields.map((field) => layout.read(k, other, field));
      k.when(k.not(isEmptyPick(k, fold, stateIn(k, other))), () => offer(frame, record, values, false));
    },
  };
}
