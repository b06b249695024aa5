import { eq, lt, minus } from "../../../../ir/expr/arithmetic.js";
import { and, call, int, not, or, TRUE } from "../../../../ir/expr/build.js";
import { valueTypeOf, type Expr } from "../../../../ir/expr/node.js";
import { partTypesOf } from "../../../../ir/expr/types.js";
import { orderWordOf } from "../../../../ir/pipeline/words.js";
import { typeOfCall } from "../../../../ir/plan/aggregate-type.js";
import type { AggregateCall, AggregateName } from "../../../../ir/plan/operators/aggregate.js";
import { define } from "../../../frontend/plan/columns.js";
import type { Binder } from "../binder.js";
import type { WrittenCall } from "../calls.js";
import { argumentAs, type ParameterKind } from "../coerce.js";
import { isSame } from "../compare.js";
import { fieldAt, itemAt, mapList, structOf } from "../nested.js";
import type { Summary } from "../scope.js";
import { slotOf } from "../store.js";
import { BIGINT, isOfFamily, sqlNameOf } from "../types.js";
import { booleanOf, onlyWhere, sqlValueOf, typed, type SqlValue } from "../value.js";

type Measure = Omit<AggregateCall, "position" | "argument" | "second">;

/** Enough for every value of a group. */
const ALL = 2 ** 31 - 1;

/** A value in a struct of its own, so that an aggregate does not skip its nulls. */
const boxed = (b: Binder, a: SqlValue): SqlValue => structOf(b, [["value", a]]);

/** An integer that orders as a number, date or boolean does. */
function orderWord(b: Binder, a: SqlValue): Expr {
  const { type, value } = slotOf(b, a);
  return orderWordOf(define("key", type, value));
}

/** One call of an aggregate: its arguments over the incoming rows, and the measures that it is made of. */
export class GroupCall {
  /** The rows that pass its FILTER. */
  readonly counts: Expr;
  readonly rows: Binder;

  constructor(
    /** Binds what is computed from the measures. */
    readonly b: Binder,
    readonly written: WrittenCall,
    private readonly summary: Summary,
  ) {
    this.rows = summary.rows;
    this.counts = written.filter ? this.rows.condition(written.filter) : TRUE;
  }

  /** An argument, with the nulls that it has of its own. */
  argument(index: number, kind: ParameterKind = "any"): SqlValue {
    const { rows, written } = this;
    const label = `Argument ${index + 1} of ${written.name}`;
    return rows.within(this.counts, () => argumentAs(rows, rows.bind(written.args[index]!), kind, label));
  }

  /** A measure of the rows that pass the FILTER. */
  measure(given: Measure | AggregateName, first?: SqlValue, other?: SqlValue): SqlValue {
    const { b, rows, counts } = this;
    const measure = typeof given === "string" ? { name: given } : given;
    const marker = counts === TRUE ? undefined : booleanOf(TRUE);
    const [argument, second] = [first ?? marker, other].map((a) => a && rows.store(measure.name, onlyWhere(a, counts)));
    const call = { ...measure, argument, second, position: b.position };
    if (!typeOfCall(call, true))
      b.refuse(
        `${this.written.name} cannot be taken of ${sqlNameOf(argument!.type)}.`,
        "Cast it to a number.",
        "invalidAggregate",
      );
    return sqlValueOf(this.summary.add(call));
  }

  count(a: SqlValue): SqlValue {
    return this.measure("count", a.valid === TRUE ? undefined : a.column ? a : booleanOf(TRUE, a.valid));
  }

  /** Whether the group has a value that is not null. */
  hasAny(a: SqlValue): Expr {
    return this.summary.hasRows && and(a.valid, this.counts) === TRUE ? TRUE : lt(0, this.count(a).value);
  }

  /** NaN is the greatest key, though the measures put it last either way. */
  keyOf(a: SqlValue): SqlValue {
    return isOfFamily(a, "float") ? typed(BIGINT, orderWord(this.rows, a), a.valid) : a;
  }

  /** One key for the call's ORDER BY, and whether its greatest comes first. Only strings cannot be turned round. */
  private ordering(): [key: SqlValue, isDescending: boolean] {
    const { rows } = this;
    const keys = this.written.orderBy.map(({ expr, options }) => {
      const a = rows.within(this.counts, () => rows.bind(expr));
      return {
        a,
        isDown: options.sort === "Desc",
        nullsFirst: !!options.nulls_first,
        isBytes: valueTypeOf(a.type) === "string",
      };
    });
    const isDescending = keys.some(({ isBytes, isDown }) => isBytes && isDown);
    const parts = keys.flatMap(({ a, isDown, nullsFirst, isBytes }) => {
      if (isBytes && isDown !== isDescending)
        this.b.refuse(
          "An aggregate cannot order one string up and another down.",
          "Sort the rows in a subquery first.",
          "invalidAggregate",
        );
      const word = (): Expr => call("bitXor", orderWord(rows, a), int(isDown === isDescending ? 0 : -1));
      const key = isBytes ? a : typed(BIGINT, word(), a.valid);
      return a.valid === TRUE ? [key] : [booleanOf(nullsFirst === isDescending ? not(a.valid) : a.valid), key];
    });
    return [
      parts.length === 1
        ? parts[0]!
        : structOf(
            rows,
            parts.map((part, at) => [`key${at}`, part]),
          ),
      isDescending,
    ];
  }

  /** The first or last value, by the call's ORDER BY or else by the order of rows. */
  end(which: "first" | "last", a: SqlValue, skipsNulls: boolean): SqlValue {
    const isOrdered = this.written.orderBy.length > 0;
    if (!skipsNulls && a.valid !== TRUE) {
      if (!isOrdered && this.counts === TRUE) return this.measure(`${which}Row`, a);
      return fieldAt(this.end(which, boxed(this.rows, a), true), 0);
    }
    if (!isOrdered) return this.measure(which, a);
    const [key, isDescending] = this.ordering();
    return this.measure(isDescending === (which === "first") ? "argMax" : "argMin", a, key);
  }

  /** The values that are not null, from the least. */
  sorted(a: SqlValue): SqlValue {
    return this.measure({ name: "bottomK", constant: ALL }, a);
  }

  /** A list of the first values in the call's order, nulls included. */
  leading(a: SqlValue, count: number = ALL): SqlValue {
    const { b, rows, written } = this;
    const isOrdered = written.orderBy.length > 0;
    if (!isOrdered && !written.isDistinct && count === ALL) {
      // The filter is in `second`, as a null value stays in the list.
      return this.measure("listWithNulls", a, this.counts === TRUE ? undefined : booleanOf(TRUE));
    }
    const box = boxed(rows, a);
    const [key, isDescending] = isOrdered ? this.ordering() : [written.isDistinct ? box : booleanOf(TRUE), false];
    const boxes = this.measure({ name: isDescending ? "topK" : "bottomK", constant: count }, box, key);
    return mapList(b, boxes, partTypesOf(box.type)[0]!, (item) => [fieldAt(item, 0), TRUE]);
  }

  /** Whether an element of a sorted list counts, which with DISTINCT a repeat does not. */
  picks(list: SqlValue): (index: Expr) => Expr {
    if (!this.written.isDistinct) return () => TRUE;
    return (index) => or(eq(index, 0), not(isSame(this.b, itemAt(list, index), itemAt(list, minus(index, 1)))));
  }
}
