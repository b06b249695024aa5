import { INT64_RANGE } from "../expr/range.js";
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import type { PickFold } from "../pipeline/sinks/folds.js";
import { COLUMN_STORAGE } from "./storage.js";
import { compareCodePoints } from "./string-compare.js";

/** Gives a field of a pick's state by its index. */
export type PickState = (field: number) => Value;

/** The fields of a pick that has seen no row. */
export function emptyPick(k: Builder, { keys, fields }: PickFold): Value[] {
  return fields.map(({ type: { kind } }, index) =>
    k.constant(COLUMN_STORAGE[kind].register, index < keys.length && kind !== "string" ? INT64_RANGE.max : 0),
  );
}

export function isEmptyPick(k: Builder, { keys }: PickFold, state: PickState): Value {
  return k.compare("eq", state(keys.length - 1), INT64_RANGE.max);
}

/** Whether a row, whose `values` start with its keys, comes before the one that a state has. */
export function precedesPick(k: Builder, fold: PickFold, values: readonly Value[], state: PickState): Value {
  const compare = (): Value =>
    fold.keys.reduceRight(
      (byLater, { type }, index) => {
        let [a, b] = [values[index]!, state(index)];
        if (type === "string")
          [a, b] = [fold.descending ? compareCodePoints(k, b, a) : compareCodePoints(k, a, b), k.i64(0)];
        return k.or(k.compare("lt", a, b), k.and(k.compare("eq", a, b), byLater));
      },
      k.constant("i1", 0),
    );
  // An empty state has the greatest integers, but no string that can be read.
  if (fold.keys.every(({ type }) => type === "int")) return compare();
  return k.branch(isEmptyPick(k, fold, state), () => k.constant("i1", 1), compare);
}
