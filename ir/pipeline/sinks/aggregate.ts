import type { Column, Expr, ValueType } from "../../expr/node.js";
import type { Check, Definition } from "../../plan/nodes.js";
import { ensure } from "../../verify.js";
import type { Stored } from "../nodes.js";
import { printStored, verifyStored, type SinkShape } from "./shape.js";

export type NumberFoldOp = "addInt" | "addWide" | "addFloat" | "min" | "max";

/** A running value. Its operation is associative and commutative, so partial states merge in any order. */
export type Fold =
  /** A row that does not count gives the identity. `addWide` has two fields: the low and the high word. */
  | { readonly op: NumberFoldOp; readonly input: Expr; readonly fields: readonly Column[] }
  | {
      readonly op: "minString" | "maxString";
      readonly input: Expr;
      readonly when: Expr;
      readonly fields: readonly Column[];
    };

export interface StringKey extends Stored {
  /** The field with its key word, which is all that a short string needs. */
  readonly word: Column;
}

/** One record for each distinct key, or just one if there are no `words`. `checks` and `outputs` read its fields. */
export interface AggregateSink {
  readonly kind: "aggregate";
  readonly words: readonly Stored[];
  readonly strings: readonly StringKey[];
  readonly folds: readonly Fold[];
  readonly checks: readonly Check[];
  readonly outputs: readonly Definition[];
}

const FOLD_INPUTS: Record<Fold["op"], ValueType> = {
  addInt: "int",
  addWide: "int",
  addFloat: "float",
  min: "int",
  max: "int",
  minString: "string",
  maxString: "string",
};

export function exprsOfFold(fold: Fold): Expr[] {
  return "when" in fold ? [fold.input, fold.when] : [fold.input];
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
    ...folds.map(
      (fold) =>
        `${fold.fields.map((field) => printer.column(field)).join(", ")} <- ${exprsOfFold(fold).map(print).join(" if ")}`,
    ),
  ],
  verify({ words, strings, folds }) {
    verifyStored([...words, ...strings]);
    for (const { op, input } of folds) ensure(input.type === FOLD_INPUTS[op], `${op} is given a ${input.type}`);
  },
};
