import type { Column, Expr } from "../../expr/node.js";
import type { Check } from "../../plan/nodes.js";
import type { Stored } from "../nodes.js";

export type NumberFoldOp = "addInt" | "addWide" | "addFloat" | "min" | "max";

/** A row that does not count gives the identity. `addWide` has two fields: the low and the high word. */
export interface NumberFold {
  readonly op: NumberFoldOp;
  readonly input: Expr;
  readonly fields: readonly Column[];
}

/** A fold that takes only the rows for which `when` holds. */
interface Conditional<Op> {
  readonly op: Op;
  readonly when: Expr;
  readonly fields: readonly Column[];
}

/**
 * Keeps the keys and then the values of the row whose keys come first. A key is an `int` or a string,
 * and only a string can be descending. The last is an `int` that is the greatest one only while there is no row.
 */
export interface PickFold extends Conditional<"pick"> {
  readonly keys: readonly Expr[];
  readonly descending: boolean;
  readonly values: readonly Expr[];
}

/** The next value of each field. */
export interface Update {
  readonly next: readonly Expr[];
  readonly checks: readonly Check[];
}

/** `step` reads the fields and those of `inputs`. `merge` reads the fields, and the other state's as `other`. */
export interface StateFold extends Conditional<"state"> {
  readonly inputs: readonly Stored[];
  readonly other: readonly Column[];
  readonly initial: readonly Expr[];
  readonly step: Update;
  readonly merge: Update;
}

/** The runtime keeps every word, the count of each word or string, or a sketch of the different words. */
export interface CollectionFold extends Conditional<"list" | "tally" | "sketch"> {
  readonly input: Expr;
}

/** The runtime keeps the first `limit` items: see `ITEM_HEADER_BYTES`. `word` is that of `item`. */
export interface ItemsFold extends Conditional<"items"> {
  readonly word: Expr;
  readonly item: Expr;
  readonly limit: number;
  /** The order of the keys, among items with equal words. */
  readonly descending: boolean;
}

/** A running value. Its operation is associative and commutative, so partial states merge in any order. */
export type Fold = NumberFold | PickFold | StateFold | CollectionFold | ItemsFold;

/** What a fold needs of each row. If it has a condition, that comes first. */
export function exprsOfFold(fold: Fold): Expr[] {
  if (fold.op === "pick") return [fold.when, ...fold.keys, ...fold.values];
  if (fold.op === "state") return [fold.when, ...fold.inputs.map(({ value }) => value)];
  if (fold.op === "items") return [fold.when, fold.word, fold.item];
  return "when" in fold ? [fold.when, fold.input] : [fold.input];
}

/** What a fold evaluates to make its states. */
export function exprsOfState(fold: Fold): Expr[] {
  return fold.op === "state" ? [...fold.initial, ...fold.step.next, ...fold.merge.next] : [];
}
