import type { Decimal } from "./decimals.js";
import type { AggregateOptions, Aggregates, NullOf, Summable, Total } from "./group.js";
import type { Order } from "./order.js";
import type { ColumnValue, StoredValue } from "./row-types.js";
import type { NameOrSelector } from "./selector-types.js";
import type { Duration, InSpanUnit, Instant, Time } from "./times.js";

/** Both ends are included. 0 is the current row, earlier rows are negative, and ±Infinity is the partition's edge. */
type Extent = readonly [start: number, end: number];

/** The rows that an aggregate sees: by their place, by the value of the order key, or by a length of time on that key. */
export type WindowFrame = { readonly rows: Extent } | { readonly range: Extent } | InSpanUnit<Extent>;

type Difference<Value> = [Value] extends [Instant<infer Unit>]
  ? Duration<Unit>
  : [Value] extends [Time]
    ? Duration<"ns">
    : [Value] extends [Decimal<number, infer Scale>]
      ? Decimal<number, Scale>
      : Total<Value>;

type OneOrMore<Item> = Item | readonly Item[];

export interface WindowOptions<Row> {
  /** Without it, all rows are one partition. */
  readonly partitionBy?: OneOrMore<NameOrSelector<Row>>;
  /** Rows that tie stay in their incoming order. */
  readonly orderBy?: OneOrMore<NameOrSelector<Row> | Order<NameOrSelector<Row>>>;
  /** The frame of every aggregate that has none of its own. It must hold the current row. The default is the whole partition. */
  readonly frame?: WindowFrame;
}

interface WindowAggregateOptions<Row> extends AggregateOptions<Row> {
  readonly frame?: WindowFrame;
}

/** The weight of a new value: itself, or as `2 / (span + 1)`, or such that a weight halves in `halfLife` values. */
type Smoothing = { readonly alpha: number } | { readonly span: number } | { readonly halfLife: number };

/** A row among the others of its partition. Only the aggregates use a frame. */
export interface Window<out Row> extends Aggregates<Row, never, WindowAggregateOptions<Row>> {
  /** The current row. */
  readonly row: Row;

  /** 1, 2, 3, … */
  rowNumber(): number;
  /** Rows that tie share a rank, and leave a gap after them: 1, 1, 3. */
  rank(): number;
  /** Rows that tie share a rank, and leave no gap: 1, 1, 2. */
  denseRank(): number;
  /** `(rank - 1) / (rows - 1)`, and 0 for a row that is alone. */
  percentRank(): number;
  /** The fraction of rows that come before this one or tie with it. */
  cumeDist(): number;
  /** The row's bucket, from 1 to `buckets`. Sizes differ by at most one, and the larger come first. */
  ntile(buckets: number): number;

  /** The value `offset` rows earlier, or null if there is no such row. The default offset is 1. */
  lag<Value extends ColumnValue>(value: (row: Row) => Value, offset?: number): StoredValue<Value> | null;
  /** The value `offset` rows later, or null if there is no such row. The default offset is 1. */
  lead<Value extends ColumnValue>(value: (row: Row) => Value, offset?: number): StoredValue<Value> | null;
  /** The value minus its `lag`. */
  diff<Value extends Summable>(value: (row: Row) => Value, offset?: number): Difference<NonNullable<Value>> | null;
  /** `diff` as a fraction of `lag`: 0.5 is a rise by half. */
  percentChange(value: (row: Row) => number | null | undefined, offset?: number): number | null;

  /** The exponential moving average. It starts at the first value, and a null leaves it as it is. */
  ema<Value extends Summable>(value: (row: Row) => Value, smoothing: Smoothing): number | NullOf<Value>;
  /** The value, or else the nearest earlier one that is not null. */
  forwardFill<Value extends ColumnValue>(value: (row: Row) => Value): StoredValue<Value>;
  /** The value, or else the nearest later one that is not null. */
  backwardFill<Value extends ColumnValue>(value: (row: Row) => Value): StoredValue<Value>;
  /** The value, or else a point on the line between its neighbours. Rows are evenly spaced, unless `by` places them. */
  interpolate<Value extends Summable>(
    value: (row: Row) => Value,
    options?: { readonly by?: (row: Row) => number | bigint },
  ): number | NullOf<Value>;
}
