import { eq } from "../../../ir/expr/arithmetic.js";
import { and, FALSE, not, or, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { partTypesOf } from "../../../ir/expr/types.js";
import { isAmongIntegers } from "../../frontend/lambda/builtins/membership.js";
import { literalOf } from "../../frontend/lambda/value.js";
import { isAmong, MOST_COMPARISONS } from "../../frontend/lookup/membership.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { commonTypeOf } from "./coerce.js";
import { compare, either } from "./compare.js";
import { foldList, sizeOfList } from "./nested.js";
import { isOfFamily } from "./types.js";
import { booleanOf, isTrue, type SqlValue } from "./value.js";

/** Whether a value equals one of some constants of its type. */
function isAmongConstants({ value }: SqlValue, constants: readonly SqlValue[]): Expr {
  const values = constants.map((each) => literalOf(each.value)!);
  if (value.range) return isAmongIntegers(value, values as bigint[]);
  return isAmong([{ expr: value, values }]);
}

function isInList(b: Binder, x: SqlValue, list: SqlValue): SqlValue {
  const [isFound, hasNull] = foldList(b, list, [FALSE, FALSE], ([found, unknown], item) => {
    const equal = compare(b, "=", x, item);
    return [or(found!, isTrue(equal)), or(unknown!, not(item.valid))];
  }) as [Expr, Expr];
  const isKnown = partTypesOf(list.type)[0]!.nullable ? or(isFound, not(hasNull)) : TRUE;
  return booleanOf(isFound, and(list.valid, or(x.valid, eq(sizeOfList(list), 0)), isKnown));
}

/** `x IN (…)`. One item that is a list stands for its elements. */
export function isIn(b: Binder, x: SqlValue, given: readonly SqlValue[]): SqlValue {
  const list = given.length === 1 && isOfFamily(given[0]!, "list") && !isOfFamily(x, "list") ? given[0]! : undefined;
  if (list && !list.items) return isInList(b, x, list);
  const items = list?.items ?? given;
  if (items.length === 0) return booleanOf(FALSE);
  const type = commonTypeOf(b, [x, ...items]);
  const isTabled = (item: SqlValue): boolean => item.value.kind === "constant" && item.valid === TRUE && !item.calendar;
  const cast = items.length > MOST_COMPARISONS && !x.calendar ? items.map((item) => castTo(b, item, type)) : [];
  const constants = cast.filter(isTabled);
  const tests = (cast.length > 0 ? cast.filter((item) => !isTabled(item)) : items).map((item) =>
    compare(b, "=", x, item),
  );
  if (constants.length > 0) tests.push(booleanOf(isAmongConstants(castTo(b, x, type), constants), x.valid));
  // The value's own validity is one conjunct before the rest.
  const others = items.every(({ valid }) => valid === TRUE);
  return others ? booleanOf(or(...tests.map(({ value }) => value)), x.valid) : tests.reduce(either);
}
