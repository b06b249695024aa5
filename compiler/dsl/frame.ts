import type { Order } from "./order.js";

/** What a lambda can put in a column. `undefined` is stored as null. */
type ColumnValue = boolean | number | bigint | string | null | undefined;

type Columns<New> = object & { readonly [K in keyof New]: ColumnValue } & { readonly [Symbol.iterator]?: never };

type StoredValue<Value> = Value extends undefined ? null : Value;

type Stored<New> = { [K in keyof New & (string | number)]: StoredValue<New[K]> };

/** Unlike `Omit`, this keeps the known columns of a generic row usable by name. */
type Vacated<Row, Names> = { [K in keyof Row]: K extends Names ? unknown : Row[K] };

type Flat<Row> = { [K in keyof Row]: Row[K] } & {};

/** The unused parameter makes TypeScript resolve each step's columns at once, so that long chains stay shallow. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
type Next<Row, _Resolved = Row[keyof Row]> = Frame<Row>;

/** A column whose name is all digits has a number as its key. */
type NameOf<Row> = (keyof Row & string) | `${keyof Row & number}`;

type KeyOf<Row, Name> = (Name & keyof Row) | (Name extends `${infer Key extends number}` ? Key & keyof Row : never);

type Renamed<Row, Names> = { [K in keyof Row as K extends keyof Names ? Names[K] & string : K]: Row[K] };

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

export interface GroupedFrame<Row, Key extends keyof Row> {
  /** One row per group, in no particular order: the keys, then the columns that `summarize` returns. */
  agg<New extends Columns<New>>(summarize: (group: Group<Row>) => New): Next<Flat<Pick<Row, Key> & Stored<New>>>;
}

/** An immutable description of rows of type `Row`. */
export interface Frame<Row> {
  /** Keeps the rows for which `predicate` is true. */
  filter(predicate: (row: Row) => boolean | null | undefined): Frame<Row>;

  /** Adds or replaces columns. Every expression sees the incoming row. */
  withColumns<New extends Columns<New>>(compute: (row: Row) => New): Next<Flat<Vacated<Row, keyof New> & Stored<New>>>;

  /** Keeps only the columns that `compute` returns. */
  select<New extends Columns<New>>(compute: (row: Row) => New): Next<Flat<Stored<New>>>;
  /** Keeps only the named columns, in this order. */
  select<Name extends NameOf<Row>>(...names: Name[]): Next<Flat<Pick<Row, KeyOf<Row, Name>>>>;

  drop<Name extends NameOf<Row>>(...names: Name[]): Next<Flat<Omit<Row, KeyOf<Row, Name>>>>;

  /** Takes `{ oldName: "newName" }`. Columns keep their places. */
  rename<const Names extends { readonly [K in keyof Row]?: string }>(
    names: Names & { readonly [K in Exclude<keyof Names, keyof Row>]: "is not a column" & { error: true } },
  ): Next<Flat<Renamed<Row, Names>>>;

  /** Groups rows with equal keys. Nulls form one group, and so do NaNs. */
  groupBy<Name extends NameOf<Row>>(...keys: Name[]): GroupedFrame<Row, KeyOf<Row, Name>>;

  /** Summarizes the whole frame as exactly one row. */
  agg<New extends Columns<New>>(summarize: (group: Group<Row, null>) => New): Next<Flat<Stored<New>>>;

  /** A stable sort. A bare name is ascending, with nulls last. */
  sort(...keys: (NameOf<Row> | Order<NameOf<Row>>)[]): Frame<Row>;

  /** Keeps the first rows. `count` is a whole number or an integer parameter. */
  limit(count: number): Frame<Row>;

  /** Calls `step(this, ...args)`, so that your own steps chain like methods. */
  pipe<Result, Args extends unknown[]>(step: (frame: Frame<Row>, ...args: Args) => Result, ...args: Args): Result;
}

/** The row type of a frame, as in `RowOf<typeof orders>`. */
export type RowOf<F> = F extends Frame<infer Row> ? Row : never;
