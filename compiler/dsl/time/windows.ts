import type { Group } from "../group.js";
import type { Frame } from "../frame.js";
import type { Closed } from "../range-lists.js";
import type { Columns, Extended, Picked } from "../row-types.js";
import type { KeyOf } from "../selector-types.js";
import type { Span, Step, Unit } from "./spans.js";

export interface TimeWindowOptions<By, Start, End> {
  /** From the start of one window to that of the next, as in `"day"` or `{ minutes: 15 }`. */
  readonly every: Step;
  /** The length of a window. The default is `every`. Longer windows overlap, and shorter ones leave gaps. */
  readonly period?: Unit | Span<number>;
  /** Moves all windows, as `{ hours: 6 }` makes days start at 06:00. */
  readonly offset?: Span<number>;
  /** Which of its bounds a window includes. The default is `"left"`. */
  readonly closed?: Closed;
  /** Other keys. */
  readonly by?: By | readonly By[];
  /** The names of the columns with a window's bounds. The defaults are `"start"` and `"end"`. */
  readonly start?: Start;
  readonly end?: End;
}

export interface TimeWindows<Row, Name, By, Bounds extends string> {
  /** One row for each window and keys that have any, in no particular order: the keys, the bounds, then the new columns. */
  agg<New extends Columns<New>>(
    summarize: (group: Group<Row>) => New,
  ): Frame<Extended<Extended<Picked<Row, By>, Record<Bounds, NonNullable<Row[KeyOf<Row, Name>]>>>, New>>;
}
