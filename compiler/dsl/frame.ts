import type { Schema, ValuesOf } from "./column-types.js";
import type { Concatenated, ConcatOptions } from "./concat.js";
import type { Group } from "./group.js";
import type { AsofOptions, Joined, JoinKind, JoinOptions, MatchOptions, SharedKey } from "./join.js";
import type { Order } from "./order.js";
import type { RenamedWith } from "./renamers.js";
import type {
  Exploded,
  ExplodeOptions,
  Pivoted,
  PivotValues,
  Unnested,
  UnnestOptions,
  Unpivoted,
  UnpivotOptions,
} from "./reshape.js";
import type {
  Columns,
  ColumnValue,
  Dropped,
  EntriesOf,
  Extended,
  Picked,
  Rebuilt,
  Renamed,
  Stored,
  WithColumn,
  WithoutNulls,
} from "./row-types.js";
import type { GivenOrAll, KeyOf, NameOf, NameOrSelector } from "./selector-types.js";
import type { SqlRow } from "./sql.js";
import type { TimeWindowOptions, TimeWindows } from "./time/windows.js";
import type { Window, WindowOptions } from "./window.js";

declare const ROW: unique symbol;

/** A frame with any columns. */
interface AnyFrame {
  readonly [ROW]: unknown;
}

/** A frame whose columns of these names hold `Value`. As the type of `this`, it also admits a generic row. */
interface Requires<Sentence, Names, Value> {
  readonly [ROW]: { readonly [Name in Names & string]: Value | null | undefined };
  readonly reason?: Sentence;
}

/** A method infers these as `Given`. Its `Name` is for callers that spell out the names as a type argument. */
type Namings<Row, Options = never> = readonly (NameOrSelector<Row> | (object & Options))[];

/** After a wrong argument, `Given` is an array of all that is allowed, and that argument's error must come first. */
type NamesIn<Given extends readonly unknown[]> = NoInfer<
  number extends Given["length"] ? never : Extract<Given[number], string>
>;

type Ordering<Row> = Order<NameOrSelector<Row>>;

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
  topK(count: number, ...keys: Ordering<Row>[]): Frame<Row>;

  /** One row per group, with a column for each of `values`: the summary of the group's rows that have it in `on`. */
  pivot<
    On extends NameOf<Row>,
    const Values extends PivotValues<Row[KeyOf<Row, On>]>,
    Result extends ColumnValue,
    Prefix extends string = "",
  >(
    on: On,
    values: Values,
    summarize: (group: Group<Row, null>) => Result,
    options?: { readonly prefix?: Prefix },
  ): Frame<Pivoted<Picked<Row, Keys>, NoInfer<Values>, Result, NoInfer<Prefix>>>;
}

// The large interfaces state their variance, which TypeScript takes longer to work out than to check a query.
// eslint-disable-next-line @typescript-eslint/ban-ts-comment
/**
 * An immutable description of rows of type `Row`.
 * @ts-ignore TypeScript infers `out` too, but cannot prove it when it is written. */
export interface Frame<out Row> {
  readonly [ROW]: Row;

  /** Keeps the rows for which `predicate` is true. */
  filter(predicate: (row: Row) => boolean | null | undefined): Frame<Row>;

  /** Adds or replaces columns. Every expression sees the incoming row. */
  withColumns<New extends Columns<New>>(compute: (row: Row) => New): Frame<Extended<Row, New>>;

  /** Keeps only the columns that `compute` returns. */
  select<New extends Columns<New>>(compute: (row: Row) => New): Frame<Rebuilt<EntriesOf<Stored<New>>>>;
  /** Keeps only the named columns, in this order. */
  select<Name extends NameOf<Row> = never, const Given extends Namings<Row> = Name[]>(
    ...columns: Given
  ): Frame<Picked<Row, Given[number]>>;

  drop<Name extends NameOf<Row> = never, const Given extends Namings<Row> = Name[]>(
    ...columns: Given
  ): Frame<Dropped<Row, Given[number]>>;

  /** Takes `{ oldName: "newName" }`. Columns keep their places. */
  rename<Old extends keyof Row, const Names extends Record<Old, string>>(
    names: Names & Record<Old, unknown>,
  ): Frame<Renamed<Row, Names>>;

  /** Renames these columns, or all if none is named. TypeScript can follow `cols.addPrefix("a")` and its kin. */
  renameWith<Rename extends (name: string) => string, const Given extends Namings<Row>>(
    rename: Rename,
    ...columns: Given
  ): Frame<RenamedWith<Row, Rename, GivenOrAll<Row, Given>>>;

  /** Groups rows with equal keys. Nulls form one group, and so do NaNs. */
  groupBy<Name extends NameOf<Row> = never, const Given extends Namings<Row> = Name[]>(
    ...keys: Given
  ): GroupedFrame<Row, Given[number]>;

  /** Groups rows by the windows that their date or timestamp lies in. A row whose time is null is in none. */
  groupByTime<
    Name extends NameOf<Row>,
    const By extends NameOrSelector<Row> = never,
    Start extends string = "start",
    End extends string = "end",
  >(
    time: Name,
    options: TimeWindowOptions<By, Start, End>,
  ): TimeWindows<Row, Name, NoInfer<By>, NoInfer<Start | End>>;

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
    On extends SharedKey<Row, Right> = never,
    Suffix extends string = "_right",
  >(
    other: Frame<Right>,
    options: JoinOptions<Row, NoInfer<Right>, How, On, Suffix>,
  ): Frame<Joined<Row, Right, NoInfer<How>, NoInfer<On>, NoInfer<Suffix>>>;

  /** Gives each row the columns of the row of `other` with the closest key, or nulls. Rows keep their order. */
  joinAsof<
    Right,
    On extends SharedKey<Row, Right> = never,
    By extends SharedKey<Row, Right> = never,
    Suffix extends string = "_right",
  >(
    other: Frame<Right>,
    options: AsofOptions<Row, NoInfer<Right>, On, By, Suffix>,
  ): Frame<Joined<Row, Right, "left", NoInfer<On | By>, NoInfer<Suffix>>>;

  /** Adds or replaces columns with those of a frame of exactly one row, as `agg` gives. Rows keep their order. */
  withScalars<Scalars>(scalars: Frame<Scalars>): Frame<Extended<Row, Scalars>>;

  /** A stable sort. A bare name is ascending, with nulls last. */
  sort(...keys: (NameOrSelector<Row> | Ordering<Row>)[]): Frame<Row>;

  /** Keeps the first rows. `count` is a whole number or an integer parameter. */
  limit(count: number): Frame<Row>;

  /** Keeps the rows from `start` up to `end`, as `Array.prototype.slice` does. A parameter cannot be negative. */
  slice(start: number, end?: number): Frame<Row>;

  /** Keeps the last rows, in their order. */
  tail(count: number): Frame<Row>;

  /** The first `count` rows of a sort by `keys`, in that order. */
  topK(count: number, ...keys: Ordering<Row>[]): Frame<Row>;

  reverse(): Frame<Row>;

  /** Adds or replaces a column that counts rows from 0. */
  withRowIndex<Name extends string = "index">(name?: Name): Frame<WithColumn<Row, NoInfer<Name>, number>>;

  /** Picks rows at random without replacement, and keeps their order. The same seed picks the same rows. */
  sample(options: SampleOptions): Frame<Row>;

  /** Drops the rows with a null in any of the named columns, or in any column if none is named. */
  dropNulls<Name extends NameOf<Row> = NameOf<Row>, const Given extends Namings<Row> = Name[]>(
    ...columns: Given
  ): Frame<WithoutNulls<Row, GivenOrAll<Row, Given>>>;

  /** Keeps one row for each value of the keys, in no particular order. With no key, all columns are keys. */
  distinct(...keys: NameOrSelector<Row>[] | [...NameOrSelector<Row>[], DistinctOptions]): Frame<Row>;

  /** Each value of the keys with its `count`, the most frequent first. With no key, all columns are keys. */
  valueCounts<Name extends NameOf<Row> = NameOf<Row>, const Given extends Namings<Row> = Name[]>(
    ...keys: Given
  ): Frame<WithColumn<Picked<Row, GivenOrAll<Row, Given>>, "count", number>>;

  /** Adds a column that says whether another row has the same keys. With no key, all columns are keys. */
  withDuplicateFlag<Name extends string>(
    name: Name,
    ...keys: NameOrSelector<Row>[]
  ): Frame<WithColumn<Row, Name, boolean>>;

  /** Adds a column that says whether no other row has the same keys. With no key, all columns are keys. */
  withUniqueFlag<Name extends string>(
    name: Name,
    ...keys: NameOrSelector<Row>[]
  ): Frame<WithColumn<Row, Name, boolean>>;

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

  /** Gives a row for each element of the lists in these columns, which go side by side. Options come last. */
  explode<const Given extends Namings<Row, ExplodeOptions>>(
    this: Requires<"explode takes columns of lists or arrays.", NamesIn<Given>, readonly unknown[]>,
    ...columns: Given
  ): Frame<Exploded<Row, Given[number]>>;

  /** Replaces each of these struct columns by its fields. Options come last. */
  unnest<const Given extends Namings<Row, UnnestOptions>>(
    this: Requires<"unnest takes columns of structs.", NamesIn<Given>, object>,
    ...columns: Given
  ): Frame<Unnested<Row, Given[number]>>;

  /** Replaces these columns by two, and gives a row for each with its name and its value. Options come last. */
  unpivot<const Given extends Namings<Row, UnpivotOptions>>(...columns: Given): Frame<Unpivoted<Row, Given[number]>>;

  /**
   * Passes the rows, as Arrow batches, through the JavaScript function that has this name among the `functions` of a
   * run's options. The result has only the columns of `schema`.
   */
  mapBatches<Given extends Schema>(schema: Given, name: string): Frame<ValuesOf<Given>>;

  /** Runs SQL in which this frame is `self`, and is what a missing FROM means. It takes what `sql` takes, or a string. */
  sql<Result = SqlRow>(text: TemplateStringsArray | string, ...values: unknown[]): Frame<NoInfer<Result>>;

  /** Calls `step(this, ...args)`, so that your own steps chain like methods. */
  pipe<Result, Args extends unknown[]>(step: (frame: Frame<Row>, ...args: Args) => Result, ...args: Args): Result;
}

/** The row type of a frame, as in `RowOf<typeof orders>`. */
export type RowOf<F> = F extends Frame<infer Row> ? Row : never;
