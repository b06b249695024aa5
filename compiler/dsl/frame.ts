import type { Group } from "./group.js";
import type { Joined, JoinKind, JoinOptions } from "./join.js";
import type { Order } from "./order.js";
import type { Columns, Dropped, EntriesOf, Extended, NameOf, Picked, Rebuilt, Renamed, Stored } from "./row-types.js";
import type { Window, WindowOptions } from "./window.js";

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

  /** Adds or replaces columns with those of a frame of exactly one row, as `agg` gives. Rows keep their order. */
  withScalars<Scalars>(scalars: Frame<Scalars>): Frame<Extended<Row, Scalars>>;

  /** A stable sort. A bare name is ascending, with nulls last. */
  sort(...keys: (NameOf<Row> | Order<NameOf<Row>>)[]): Frame<Row>;

  /** Keeps the first rows. `count` is a whole number or an integer parameter. */
  limit(count: number): Frame<Row>;

  /** Calls `step(this, ...args)`, so that your own steps chain like methods. */
  pipe<Result, Args extends unknown[]>(step: (frame: Frame<Row>, ...args: Args) => Result, ...args: Args): Result;
}

/** The row type of a frame, as in `RowOf<typeof orders>`. */
export type RowOf<F> = F extends Frame<infer Row> ? Row : never;
