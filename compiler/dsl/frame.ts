import type { Order } from "./order.js";

/** What a lambda can put in a column. `undefined` is stored as null. */
type ColumnValue = boolean | number | bigint | string | null | undefined;

type Columns<New> = object & { readonly [K in keyof New]: ColumnValue } & { readonly [Symbol.iterator]?: never };

type StoredValue<Value> = Value extends undefined ? null : Value;

type Stored<New> = { [K in keyof New & (string | number)]: StoredValue<New[K]> };

interface Entry<Name, Value> {
  readonly name: Name;
  readonly value: Value;
}

type EntriesOf<Row, Names extends keyof Row = keyof Row> = Names extends unknown ? Entry<Names, Row[Names]> : never;

/**
 * Each step rebuilds its row type from entries. One that referred to the step before would pass TypeScript's
 * depth limit after some 30 steps. `Row extends unknown` lets a generic row's known columns be used.
 */
type Rebuilt<Entries extends Entry<PropertyKey, unknown>> = { [E in Entries as E["name"]]: E["value"] } & {};

type Extended<Row, New> = Row extends unknown
  ? Rebuilt<EntriesOf<Row, Exclude<keyof Row, keyof New>> | EntriesOf<Stored<New>>>
  : never;

type Picked<Row, Names> = Row extends unknown ? Rebuilt<EntriesOf<Row, KeyOf<Row, Names>>> : never;

type Dropped<Row, Names> = Row extends unknown ? Rebuilt<EntriesOf<Row, Exclude<keyof Row, KeyOf<Row, Names>>>> : never;

type Renamed<Row, Names> = Row extends unknown
  ? Rebuilt<{ [K in keyof Row]: Entry<K extends keyof Names ? Names[K] & string : K, Row[K]> }[keyof Row]>
  : never;

/** A column whose name is all digits has a number as its key. */
type NameOf<Row> = (keyof Row & string) | `${keyof Row & number}`;

type KeyOf<Row, Name> = (Name & keyof Row) | (Name extends `${infer Key extends number}` ? Key & keyof Row : never);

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

export interface GroupedFrame<Row, Keys> {
  /** One row per group, in no particular order: the keys, then the columns that `summarize` returns. */
  agg<New extends Columns<New>>(summarize: (group: Group<Row>) => New): Frame<Extended<Picked<Row, Keys>, New>>;
}

/** An immutable description of rows of type `Row`. */
export interface Frame<Row> {
  /** Keeps the rows for which `predicate` is true. */
  filter(predicate: (row: Row) => boolean | null | undefined): Frame<Row>;

  /** Adds or replaces columns. Every expression sees the incoming row. */
  withColumns<New extends Columns<New>>(compute: (row: Row) => New): Frame<Extended<Row, New>>;

  /** Keeps only the columns that `compute` returns. */
  select<New extends Columns<New>>(compute: (row: Row) => New): Frame<Rebuilt<EntriesOf<Stored<New>>>>;
  /** Keeps only the named columns, in this order. */
  select<Name extends NameOf<Row>>(...names: Name[]): Frame<Picked<Row, Name>>;

  drop<Name extends NameOf<Row>>(...names: Name[]): Frame<Dropped<Row, Name>>;

  /** Takes `{ oldName: "newName" }`. Columns keep their places. */
  rename<Old extends keyof Row, const Names extends Record<Old, string>>(
    names: Names & Record<Old, unknown>,
  ): Frame<Renamed<Row, Names>>;

  /** Groups rows with equal keys. Nulls form one group, and so do NaNs. */
  groupBy<Name extends NameOf<Row>>(...keys: Name[]): GroupedFrame<Row, Name>;

  /** Summarizes the whole frame as exactly one row. */
  agg<New extends Columns<New>>(summarize: (group: Group<Row, null>) => New): Frame<Rebuilt<EntriesOf<Stored<New>>>>;

  /** A stable sort. A bare name is ascending, with nulls last. */
  sort(...keys: (NameOf<Row> | Order<NameOf<Row>>)[]): Frame<Row>;

  /** Keeps the first rows. `count` is a whole number or an integer parameter. */
  limit(count: number): Frame<Row>;

  /** Calls `step(this, ...args)`, so that your own steps chain like methods. */
  pipe<Result, Args extends unknown[]>(step: (frame: Frame<Row>, ...args: Args) => Result, ...args: Args): Result;
}

/** The row type of a frame, as in `RowOf<typeof orders>`. */
export type RowOf<F> = F extends Frame<infer Row> ? Row : never;
