import type { ColumnValue, StoredValue } from "./row-types.js";

type NullOf<Value> = Value extends null | undefined ? null : never;

type Total<Value> = [NonNullable<Value>] extends [bigint] ? bigint : number;

type Summable = number | bigint | null | undefined;

/**
 * The rows of one group. Aggregates skip nulls. `IfEmpty` is `null` when the group is a whole frame,
 * which may have no rows.
 */
export interface Group<Row, IfEmpty = never> {
  /** The number of rows, or of those for which `value` is not null. */
  count(value?: (row: Row) => ColumnValue): number;
  /** The sum, which is 0 for no values. Integers never wrap. */
  sum<Value extends Summable>(value: (row: Row) => Value): Total<Value>;
  mean<Value extends Summable>(value: (row: Row) => Value): number | NullOf<Value> | IfEmpty;
  /** The least value. NaN is skipped unless every value is NaN. */
  min<Value extends ColumnValue>(value: (row: Row) => Value): StoredValue<Value> | IfEmpty;
  /** The greatest value. NaN is skipped unless every value is NaN. */
  max<Value extends ColumnValue>(value: (row: Row) => Value): StoredValue<Value> | IfEmpty;
}
