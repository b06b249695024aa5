import { eq, lt, minus, oneIf, plus, widened } from "../../../../ir/expr/arithmetic.js";
import {
  and,
  assumeRange,
  call,
  FALSE,
  inRange,
  int,
  not,
  or,
  select,
  string,
  TRUE,
  zeroOf,
} from "../../../../ir/expr/build.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { LENGTHS } from "../../../../ir/expr/ops/string.js";
import { packedRecords } from "../../../../ir/expr/packed.js";
import { DECIMAL_RANGE, partTypesOf } from "../../../../ir/expr/types.js";
import { MAX_DECIMAL_DIGITS } from "../../../../runtime/contract/column-type.js";
import { require, within } from "../../../frontend/numeric/checks.js";
import { arithmetic, integerTypeOf, overflowOf } from "../arithmetic.js";
import type { Binder } from "../binder.js";
import { castTo } from "../cast.js";
import { argumentAs, unified } from "../coerce.js";
import { compare, isSame } from "../compare.js";
import { wholeNumber } from "../literals.js";
import { foldList, itemAt, listOf, mapList, sizeOfList, sliced, subscripted, withItems } from "../nested.js";
import { joined } from "../print.js";
import { boundsOf, decimalType, DOUBLE, INTEGER, isOfFamily, listType, precisionOf, scaleOf, TEXT } from "../types.js";
import { booleanOf, isTrue, typed, type SqlValue } from "../value.js";
import { requireCount, taking, variadic, type FunctionTable, type SqlFunction } from "./function.js";

/** The position of the first element that is the same as a value, or 0. */
function positionIn(b: Binder, list: SqlValue, sought: SqlValue): Expr {
  const [position] = foldList(b, list, [int(0)], ([found], item, index) => [
    select(and(eq(found!, 0), isSame(b, item, sought)), plus(index, 1), found!),
  ]);
  return assumeRange(position!, LENGTHS);
}

/** The sum of the elements that `counts` picks and that are not null, and how many those are. */
export function totalOfList(
  b: Binder,
  list: SqlValue,
  counts: (index: Expr) => Expr = () => TRUE,
): [sum: SqlValue, count: Expr] {
  const sample = argumentAs(b, itemAt(list, int(0)), "number", "What is summed");
  const isReal = isOfFamily(sample, "float");
  const zero = zeroOf(isReal ? "float" : "wide");
  const type = isReal
    ? DOUBLE
    : isOfFamily(sample, "integer")
      ? integerTypeOf(sample)
      : decimalType(MAX_DECIMAL_DIGITS, scaleOf(sample.type));
  const [total, count] = foldList(b, list, [zero, int(0)], ([sum, seen], { value, valid }, index) => {
    const isAdded = and(valid, counts(index));
    const next = isReal ? call("fadd", sum!, value) : call("add", sum!, widened(value));
    if (!isReal && precisionOf(sample.type) > 28)
      require(b, or(not(isAdded), inRange(next, DECIMAL_RANGE)), overflowOf(type));
    return [select(isAdded, next, sum!), plus(seen!, oneIf(isAdded))];
  }) as [Expr, Expr];
  const sum = isReal ? total : within(b, total, boundsOf(type), overflowOf(type));
  return [typed(type, sum, lt(0, count)), assumeRange(count, LENGTHS)];
}

export function meanOfList(b: Binder, list: SqlValue, counts?: (index: Expr) => Expr): SqlValue {
  const [sum, count] = totalOfList(b, list, counts);
  return arithmetic(b, "/", sum, wholeNumber(count));
}

/** Null if no element is picked. */
export function joinedList(
  b: Binder,
  list: SqlValue,
  separator: Expr,
  counts: (index: Expr) => Expr = () => TRUE,
): SqlValue {
  const [text, hasAny] = foldList(b, list, [string(""), FALSE], ([earlier, isLater], item, index) => {
    const isAdded = and(item.valid, counts(index));
    const parts = [
      select(and(isAdded, isLater!), separator, string("")),
      select(isAdded, castTo(b, item, TEXT).value, string("")),
    ];
    return [joined(earlier!, ...parts), or(isLater!, isAdded)];
  });
  return typed(TEXT, text!, hasAny!);
}

function extremeOfList(op: "<" | ">"): SqlFunction {
  return taking(["list"], (b, [list]) => {
    const [at, isFound] = foldList(b, list, [int(0), FALSE], ([best, hasAny], item, index) => {
      const wins = and(item.valid, or(not(hasAny!), isTrue(compare(b, op, item, itemAt(list, best!)))));
      return [select(wins, index, best!), or(hasAny!, item.valid)];
    });
    return { ...itemAt(list, at!), valid: isFound! };
  });
}

function concatenated(b: Binder, first: SqlValue, second: SqlValue): SqlValue {
  const lists = unified(b, [first, second]);
  const element = partTypesOf(lists[0]!.type)[0]!;
  const records = lists.reduce(
    (earlier, list) => withItems(b, earlier, list, element, (item) => [item, TRUE]),
    string(""),
  );
  return typed(listType(element), packedRecords(records, element));
}

export const LIST_FUNCTIONS: FunctionTable = {
  "list_value list_pack": (b, args) => listOf(b, args),
  array_length: taking(["list"], (_, [list]) => wholeNumber(sizeOfList(list))),
  "list_extract list_element array_extract struct_extract": taking(["any", "any"], (b, [a, key]) =>
    subscripted(b, a, key),
  ),
  "list_slice array_slice": taking(["any", "integer", "integer"], (b, [a, from, to]) => sliced(b, a, from, to)),
  "list_contains list_has array_contains array_has": taking(["list", "any"], (b, [list, item]) =>
    booleanOf(lt(0, positionIn(b, list, item))),
  ),
  "list_position list_indexof array_position"(b, args, name) {
    requireCount(b, name, args.length, 2);
    const position = positionIn(b, argumentAs(b, args[0]!, "list", `Argument 1 of ${name}`), args[1]!);
    return typed(INTEGER, position, lt(0, position));
  },
  "list_concat list_cat array_concat": variadic(2, (b, args, name) =>
    args
      .map((arg) => (arg.literal === "null" ? listOf(b, []) : argumentAs(b, arg, "list", `An argument of ${name}`)))
      .reduce((x, y) => concatenated(b, x, y)),
  ),
  "list_reverse array_reverse": taking(["list"], (b, [list]) =>
    mapList(b, list, partTypesOf(list.type)[0]!, (_, index) => [
      itemAt(list, minus(minus(sizeOfList(list), 1), index)),
      TRUE,
    ]),
  ),
  list_sum: taking(["list"], (b, [list]) => totalOfList(b, list)[0]),
  list_avg: taking(["list"], (b, [list]) => meanOfList(b, list)),
  list_min: extremeOfList("<"),
  list_max: extremeOfList(">"),
  array_to_string: taking(["list", "text"], (b, [list, separator]) => {
    const text = joinedList(b, list, separator.value);
    return { ...text, valid: or(text.valid, eq(sizeOfList(list), 0)) };
  }),
};
