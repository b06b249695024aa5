import type { Across, AcrossOptions, EachValue } from "./across.js";
import type { Decimal } from "./decimals.js";
import type { OneOrMore } from "./join.js";
import type { ColumnValue, StoredValue } from "./row-types.js";
import type { NameOrSelector } from "./selector-types.js";
import type { Duration } from "./times.js";

export type NullOf<Value> = Value extends null | undefined ? null : never;

export type Total<Value> = [NonNullable<Value>] extends [bigint] ? BigTotal<NonNullable<Value>> : number;

/** The first test is for `any`, which would pass for a decimal. */
type BigTotal<Value> = 0 extends 1 & Value
  ? Value
  : [Value] extends [Decimal<number, infer Scale>]
    ? Decimal<38, Scale>
    : [Value] extends [Duration]
      ? Value
      : bigint;

export type Summable = number | bigint | null | undefined;

type Truth = boolean | null | undefined;

export interface AggregateOptions<Row> {
  /** Only the rows for which this is true count. The aggregate's other lambdas do not run for the rest. */
  readonly where?: (row: Row) => Truth;
}

interface SpreadOptions {
  /** Divide by the number of values, and not by one less. */
  readonly population?: boolean;
}

/** An aggregate of your own. Rows come in any order, and are spread over any number of states. */
export interface Reducer<Row, State> {
  /** The state of no rows: a column value, or an object of them. Merging it in must change nothing. */
  readonly init: () => State;
  readonly step: (state: NoInfer<State>, row: Row) => NoInfer<State>;
  readonly merge: (a: NoInfer<State>, b: NoInfer<State>) => NoInfer<State>;
}

type HoldsOwnRow = readonly [number, 0] | readonly [0, number];

/** `null` if an aggregate with these options may see no row. */
type IfNone<Options, IfEmpty> = "where" extends keyof Options
  ? null
  : "frame" extends keyof Options
    ? Options["frame"] extends { readonly [unit: string]: HoldsOwnRow }
      ? never
      : null
    : IfEmpty;

/** What groups and windows share. Aggregates skip nulls, and most are null if no value is left. */
export interface Aggregates<out Row, out IfEmpty, in Options> {
  /** The number of rows, or of those for which `value` is not null. */
  count(value?: (row: Row) => ColumnValue, options?: Options): number;
  count(options: Options): number;
  /** The number of different values. */
  countDistinct(value: (row: Row) => ColumnValue, options?: Options): number;
  /** An estimate of `countDistinct` that needs little memory. Its standard error is 1.6%. */
  approxCountDistinct(value: (row: Row) => ColumnValue, options?: Options): number;

  /** The sum, which is 0 for no values. Integers never wrap. */
  sum<Value extends Summable>(value: (row: Row) => Value, options?: Options): Total<Value>;
  product<Value extends number | null | undefined, const Given = unknown>(
    value: (row: Row) => Value,
    options?: Given & Options,
  ): number | NullOf<Value> | IfNone<Given, IfEmpty>;
  mean<Value extends Summable, const Given = unknown>(
    value: (row: Row) => Value,
    options?: Given & Options,
  ): number | NullOf<Value> | IfNone<Given, IfEmpty>;
  median<Value extends Summable, const Given = unknown>(
    value: (row: Row) => Value,
    options?: Given & Options,
  ): number | NullOf<Value> | IfNone<Given, IfEmpty>;
  /** The value this `fraction` of the way from the least to the greatest, interpolated between two neighbours. */
  quantile<Value extends Summable, const Given = unknown>(
    value: (row: Row) => Value,
    fraction: number,
    options?: Given & Options,
  ): number | NullOf<Value> | IfNone<Given, IfEmpty>;

  /** The least value. NaN is skipped unless every value is NaN. */
  min: Choice<Row, IfEmpty, Options>;
  /** The greatest value. NaN is skipped unless every value is NaN. */
  max: Choice<Row, IfEmpty, Options>;
  /** The first value that is not null, in the order of the rows. */
  first: Choice<Row, IfEmpty, Options>;
  /** The last value that is not null, in the order of the rows. */
  last: Choice<Row, IfEmpty, Options>;
  /** The most frequent value, and the least of those that tie. */
  mode: Choice<Row, IfEmpty, Options>;
  /** Whether some value is true. */
  any: Test<Row, IfEmpty, Options>;
  /** Whether no value is false. */
  all: Test<Row, IfEmpty, Options>;
  /** The value in the first row with the least `key`. */
  argMin: ChoiceByKey<Row, IfEmpty, Options>;
  /** The value in the first row with the greatest `key`. */
  argMax: ChoiceByKey<Row, IfEmpty, Options>;

  /** The values in the order of the rows, without the nulls unless `keepNulls` is set. */
  list<Value extends ColumnValue, const Given = unknown>(
    value: (row: Row) => Value,
    options?: Given & Options & { readonly keepNulls?: boolean },
  ): Listed<Value, "keepNulls" extends keyof Given ? Given["keepNulls"] : false> | IfNone<Given, IfEmpty>;
  /** The `count` greatest values, the greatest first. With `by`, those of the rows with the greatest keys. */
  topK: Ranking<Row, IfEmpty, Options>;
  /** The `count` least values, the least first. With `by`, those of the rows with the least keys. */
  bottomK: Ranking<Row, IfEmpty, Options>;

  /** The sample variance, which is null for fewer than two values. */
  variance(value: (row: Row) => Summable, options?: Options & SpreadOptions): number | null;
  /** The square root of `variance`. */
  stddev(value: (row: Row) => Summable, options?: Options & SpreadOptions): number | null;
  /** The sample skewness, which is null for fewer than three values. */
  skew(value: (row: Row) => Summable, options?: Options): number | null;
  /** The sample excess kurtosis, which is null for fewer than four values. */
  kurtosis(value: (row: Row) => Summable, options?: Options): number | null;
  /** The sample covariance of the rows that have both values. It is null for fewer than two. */
  covariance(x: (row: Row) => Summable, y: (row: Row) => Summable, options?: Options & SpreadOptions): number | null;
  /** Pearson's coefficient for the rows that have both values. It is null for fewer than two. */
  correlation(x: (row: Row) => Summable, y: (row: Row) => Summable, options?: Options): number | null;

  /** The final state of an aggregate of your own. */
  fold<State>(reducer: Reducer<Row, State>, options?: Options): State;

  /** An object of what `summarize` gives for each of these columns. It gets the column as a lambda that reads it. */
  across<
    const Given extends NameOrSelector<Row>,
    Result extends ColumnValue,
    Prefix extends string = "",
    Suffix extends string = "",
  >(
    columns: OneOrMore<Given>,
    summarize: (column: Reader<Row, EachValue<Row, Given>>, name: string) => Result,
    options?: AcrossOptions<Prefix, Suffix>,
  ): NoInfer<Across<Row, Given, Result, Prefix, Suffix>>;
}

/** Declared as a method, so that a frame can still stand in for one with fewer columns. */
type Reader<Row, Value> = { read(row: Row): Value }["read"];

type Listed<Value, KeepsNulls> = KeepsNulls extends true
  ? readonly StoredValue<Value>[]
  : readonly NonNullable<Value>[] | NullOf<Value>;

type Choice<Row, IfEmpty, Options> = <Value extends ColumnValue, const Given = unknown>(
  value: (row: Row) => Value,
  options?: Given & Options,
) => StoredValue<Value> | IfNone<Given, IfEmpty>;

type Ranking<Row, IfEmpty, Options> = <
  Value extends ColumnValue,
  Key extends ColumnValue = never,
  const Given = unknown,
>(
  value: (row: Row) => Value,
  count: number,
  options?: Given & Options & { readonly by?: (row: Row) => Key },
) => readonly NonNullable<Value>[] | NullOf<Value | Key> | IfNone<Given, IfEmpty>;

type Test<Row, IfEmpty, Options> = <Value extends Truth, const Given = unknown>(
  value: (row: Row) => Value,
  options?: Given & Options,
) => boolean | NullOf<Value> | IfNone<Given, IfEmpty>;

type ChoiceByKey<Row, IfEmpty, Options> = <Value extends ColumnValue, Key extends ColumnValue, const Given = unknown>(
  value: (row: Row) => Value,
  key: (row: Row) => Key,
  options?: Given & Options,
) => StoredValue<Value> | NullOf<Key> | IfNone<Given, IfEmpty>;

/** The rows of one group. `IfEmpty` is `null` when the group is a whole frame, which may have no rows. */
export type Group<Row, IfEmpty = never> = Aggregates<Row, IfEmpty, AggregateOptions<Row>>;
