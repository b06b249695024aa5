import { INT64_RANGE } from "../../ir/expr/range.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { COLUMN_STORAGE } from "../../ir/lower/storage.js";
import { compareCodePoints } from "../../ir/lower/string-compare.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { PickFold } from "../../ir/pipeline/sinks/folds.js";
import type { Frame } from "../frame.js";
import type { FoldCode, RowStrings } from "./fold-code.js";

export function pickCode(layout: RecordLayout, { keys, descending, fields }: PickFold, strings: RowStrings): FoldCode {
  const keyFields = fields.slice(0, keys.length);
  const isEmpty = (k: Builder, record: Value): Value =>
    k.compare("eq", layout.read(k, record, keyFields.at(-1)!), INT64_RANGE.max);

  function precedes(k: Builder, values: readonly Value[], record: Value): Value {
    const compare = (): Value =>
      keyFields.reduceRight(
        (byLater, field, index) => {
          let [a, b] = [values[index]!, layout.read(k, record, field)];
          if (field.type.kind === "string")
            [a, b] = [descending ? compareCodePoints(k, b, a) : compareCodePoints(k, a, b), k.i64(0)];
          return k.or(k.compare("lt", a, b), k.and(k.compare("eq", a, b), byLater));
        },
        k.constant("i1", 0),
      );
    // An empty state has the greatest integers, but no string that can be read.
    if (keys.every(({ type }) => type === "int")) return compare();
    return k.branch(isEmpty(k, record), () => k.constant("i1", 1), compare);
  }

  function replace({ k, context }: Frame, text: Value, previous: Value): Value {
    const length = lengthOf(k, text);
    const copy = k.call(runtime("replaceString"), context, addressOf(k, text), length, addressOf(k, previous));
    return makeString(k, copy, length);
  }

  function offer(frame: Frame, record: Value, values: readonly Value[], copies: boolean): void {
    const { k } = frame;
    k.when(precedes(k, values, record), () =>
      fields.forEach((field, index) => {
        const value = values[index]!;
        const isCopied = copies && field.type.kind === "string";
        layout.write(k, record, field, isCopied ? replace(frame, value, layout.read(k, record, field)) : value);
      }),
    );
  }

  return {
    initialize({ k }, record) {
      for (const field of fields) {
        const start = keyFields.includes(field) && field.type.kind !== "string" ? INT64_RANGE.max : 0;
        layout.write(k, record, field, k.constant(COLUMN_STORAGE[field.type.kind].register, start));
      }
    },
    update: (frame, record, [when, ...values]) =>
      frame.k.when(when!, () => offer(frame, record, values, strings === "passing")),
    merge(frame, record, other) {
      const { k } = frame;
      const values = fields.map((field) => layout.read(k, other, field));
      k.when(k.not(isEmpty(k, other)), () => offer(frame, record, values, false));
    },
  };
}
