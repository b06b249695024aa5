import type { Schema, ValuesOf } from "./column-types.js";
import type { Concatenated, ConcatOptions } from "./concat.js";
import type { Group } from "./group.js";
import type { AsofOptions, Joined, JoinKind, JoinOptions, MatchOptions } from "./join.js";
import type { Order } from "./order.js";
import type {
  Columns,
  Dropped,
  EntriesOf,
  Exploded,
  Extended,
  NameOf,
  Picked,
  Rebuilt,
  Renamed,
  Stored,
  WithColumn,
  WithoutNulls,
} from "./row-types.js";
import type { Window, WindowOptions } from "./window.js";

declare const ROW: unique symbol;

/** A frame with any columns. */
interface AnyFrame {
  readonly [ROW]: unknown;
}

export interface DistinctOptions {
  /** Which of the rows with equal keys stays. With `"none"`, a row stays only if it is unique. The default is `"first"`. */
  readonly keep?: "first" | "last" | "none";
}

/** Each number may be a parameter. */
export type SampleOptions = (
  { readonly count: number; readonly fraction?: never } | { readonly fraction: number; readonly count?: never }
) & {
  /** A whole number. The default is 0. */
  readonly seed?: number;
};

export interface GroupedFrame<Row, Keys> {
  /** One row per group, in no particular order: the keys, then the columns that `summarize` returns. */
  agg<New extends Columns<New>>(summarize: (group: Group<Row>) => New): Frame<Extended<Picked<Row, Keys>, New>>;

  /** The first `count` rows of each group when sorted by `keys`, with all their columns, in no particular order. */
  topK(count: number, ...keys: Order<NameOf<Row>>[]): Frame<Row>;
}

/** An immutable description of rows of type `Row`. */
export interface Frame<Row> {
  readonly [ROW]: Row;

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

  /** Adds columns that depend on other rows. Rows keep their order. */
  window<New extends Columns<New>>(
    options: WindowOptions<Row>,
    compute: (window: Window<Row>) => New,
  ): Frame<Extended<Row, New>>;

  /** Pairs rows with those of `other` that match, in no particular order. */
  join<
    Right,
    How extends JoinKind = "inner",
    On extends NameOf<Row> & NameOf<Right> = never,
    Suffix extends string = "_right",
  >(
    other: Frame<Right>,
    options: JoinOptions<Row, NoInfer<Right>, How, On, Suffix>,
  ): Frame<Joined<Row, Right, NoInfer<How>, NoInfer<On>, NoInfer<Suffix>>>;

  /** Gives each row the columns of the row of `other` with the closest key, or nulls. Rows keep their order. */
  joinAsof<
    Right,
    On extends NameOf<Row> & NameOf<Right> = never,
    By extends NameOf<Row> & NameOf<Right> = never,
    Suffix extends string = "_right",
  >(
    other: Frame<Right>,
    options: AsofOptions<Row, NoInfer<Right>, On, By, Suffix>,
  ): Frame<Joined<Row, Right, "left", NoInfer<On | By>, NoInfer<Suffix>>>;

  /** Adds or replaces columns with those of a frame of exactly one row, as `agg` gives. Rows keep their order. */
  withScalars<Scalars>(scalars: Frame<Scalars>): Frame<Extended<Row, Scalars>>;

  /** A stable sort. A bare name is ascending, with nulls last. */
  sort(...keys: (NameOf<Row> | Order<NameOf<Row>>)[]): Frame<Row>;

  /** Keeps the first rows. `count` is a whole number or an integer parameter. */
  limit(count: number): Frame<Row>;

  /** Keeps the rows from `start` up to `end`, as `Array.prototype.slice` does. A parameter cannot be negative. */
  slice(start: number, end?: number): Frame<Row>;

  /** Keeps the last rows, in their order. */
  tail(count: number): Frame<Row>;

  /** The first `count` rows of a sort by `keys`, in that order. */
  topK(count: number, ...keys: Order<NameOf<Row>>[]): Frame<Row>;

  reverse(): Frame<Row>;

  /** Adds or replaces a column that counts rows from 0. */
  withRowIndex<Name extends string = "index">(name?: Name): Frame<WithColumn<Row, NoInfer<Name>, number>>;

  /** Picks rows at random without replacement, and keeps their order. The same seed picks the same rows. */
  sample(options: SampleOptions): Frame<Row>;

  /** Drops the rows with a null in any of the named columns, or in any column if none is named. */
  dropNulls<Name extends NameOf<Row> = NameOf<Row>>(...names: Name[]): Frame<WithoutNulls<Row, NoInfer<Name>>>;

  /** Keeps one row for each value of the keys, in no particular order. With no key, all columns are keys. */
  distinct(...keys: NameOf<Row>[] | [...NameOf<Row>[], DistinctOptions]): Frame<Row>;

  /** Each value of the keys with its `count`, the most frequent first. With no key, all columns are keys. */
  valueCounts<Name extends NameOf<Row> = NameOf<Row>>(
    ...keys: Name[]
  ): Frame<WithColumn<Picked<Row, NoInfer<Name>>, "count", number>>;

  /** Adds a column that says whether another row has the same keys. With no key, all columns are keys. */
  withDuplicateFlag<Name extends string>(name: Name, ...keys: NameOf<Row>[]): Frame<WithColumn<Row, Name, boolean>>;

  /** Adds a column that says whether no other row has the same keys. With no key, all columns are keys. */
  withUniqueFlag<Name extends string>(name: Name, ...keys: NameOf<Row>[]): Frame<WithColumn<Row, Name, boolean>>;

  /** Adds a column that says whether a row of `other` matches, as in a join. Rows keep their order. */
  withMatchFlag<Name extends string, Other extends object>(
    name: Name,
    other: Frame<Other> | readonly Other[],
    options: MatchOptions<Row, NoInfer<Other>>,
  ): Frame<WithColumn<Row, Name, boolean>>;

  /** Appends the rows of other frames. Columns match by name. */
  concat<Others extends AnyFrame[]>(...others: Others): Frame<Concatenated<Row, Others[number][typeof ROW]>>;
  /** Puts other frames below this one or beside it. */
  concat<Others extends AnyFrame[]>(
    ...args: [...others: Others, options: ConcatOptions]
  ): Frame<Concatenated<Row, Others[number][typeof ROW]>>;

  /** Gives a row for each element of the lists in these columns. Rows keep their order. */
  explode<Name extends NameOf<Row>>(...names: Name[]): Frame<Exploded<Row, Name>>;

  /**
   * Passes the rows, as Arrow batches, through the JavaScript function that has this name among the `functions` of a
   * run's options. The result has only the columns of `schema`.
   */
  mapBatches<Given extends Schema>(schema: Given, name: string): Frame<ValuesOf<Given>>;

  /** Calls `step(this, ...args)`, so that your own steps chain like methods. */
  pipe<Result, Args extends unknown[]>(step: (frame: Frame<Row>, ...args: Args) => Result, ...args: Args): Result;
}

/** The row type of a frame, as in `RowOf<typeof orders>`. */
export type RowOf<F> = F extends Frame<infer Row> ? Row : never;
