import type { Column } from "../../expr/node.js";
import type { ExprPrinter } from "../../expr/print.js";
import type { Check, Definition } from "../../plan/nodes.js";
import type { Print } from "../../plan/operators/operator.js";
import { ensure } from "../../verify.js";
import type { Keyed, Stored } from "../nodes.js";
import { exprsOfFold, type Fold } from "./folds.js";
import { printStored, verifyStored, type SinkShape } from "./shape.js";

export interface StringKey extends Stored {
  /** The field with its key word, which is all that a short string needs. */
  readonly word: Column;
}

/** One record for each distinct key, or just one if there are no `words`. `checks` and `outputs` read its fields. */
export interface AggregateSink extends Keyed {
  readonly kind: "aggregate";
  readonly words: readonly Stored[];
  readonly strings: readonly StringKey[];
  readonly folds: readonly Fold[];
  readonly checks: readonly Check[];
  readonly outputs: readonly Definition[];
}

export function printFold(printer: ExprPrinter, print: Print, fold: Fold): string {
  const [first, ...rest] = exprsOfFold(fold).map(print);
  const taken = "when" in fold ? `${rest.join(", ")} if ${first}` : first;
  return `${fold.fields.map((field) => printer.column(field)).join(", ")} <- ${taken}`;
}

export function verifyFold(fold: Fold): void {
  if ("when" in fold) ensure(fold.when.type === "bool", `the condition of ${fold.op} is no boolean`);
  if (fold.op === "pick" || fold.op === "state") {
    const written =
      fold.op === "pick" ? [[...fold.keys, ...fold.values]] : [fold.initial, fold.step.next, fold.merge.next];
    for (const values of written) verifyStored(fold.fields.map((field, index) => ({ field, value: values[index]! })));
  } else if (fold.op === "items") {
    ensure(fold.word.type === "int" && fold.item.type === "string", "an item is not a word and bytes");
  } else {
    const { op, input } = fold;
    const fits = input.type === (op === "addFloat" ? "float" : "int") || (op === "tally" && input.type === "string");
    ensure(fits, `${op} is given a ${input.type}`);
  }
}

export const aggregate: SinkShape<AggregateSink> = {
  rowExprs: ({ words, strings, folds }) => [
    ...[...words, ...strings].map(({ value }) => value),
    ...folds.flatMap(exprsOfFold),
  ],
  fields: ({ words, strings, folds }) => [
    ...words.map(({ field }) => field),
    ...folds.flatMap(({ fields }) => fields),
    ...strings.map(({ field }) => field),
  ],
  checks: ({ checks }) => checks,
  describe: ({ words, strings, folds }, printer, print) => [
    "aggregate",
    ...printStored(printer, print, [...words, ...strings]),
    ...folds.map((fold) => printFold(printer, print, fold)),
  ],
  verify({ words, strings, folds }) {
    verifyStored([...words, ...strings]);
    folds.forEach(verifyFold);
  },
};
