import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { accumulatorFor, identityOf, mergeState, readState } from "../../ir/lower/folds.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import type { NumberFold } from "../../ir/pipeline/sinks/folds.js";
import type { FoldCode } from "./fold-code.js";

export function numberCode(layout: RecordLayout, fold: NumberFold): FoldCode {
  const stateOf = (k: Builder, record: Value): Value => layout.addressOf(k, record, fold.fields[0]!);
  return {
    initialize: ({ k }, record) => k.store(stateOf(k, record), 0, identityOf(k, fold)),
    update: ({ k }, record, [input]) => mergeState(k, fold, stateOf(k, record), input!),
    merge: ({ k }, record, other) => mergeState(k, fold, stateOf(k, record), readState(k, fold, stateOf(k, other))),
    inRegisters({ k }, record, lanes) {
      const accumulator = accumulatorFor(k, fold, lanes);
      return {
        add: ([input], mask) => accumulator.add(input!, mask),
        end: () => mergeState(k, fold, stateOf(k, record), accumulator.total()),
      };
    },
  };
}
