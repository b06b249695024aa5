import type { EntriesOf, Entry, Rebuilt } from "./row-types.js";

export type ConcatKind = "vertical" | "diagonal" | "horizontal";

export interface ConcatOptions {
  /**
   * - `"vertical"`, the default, appends rows. Every frame must have the same column names.
   * - `"diagonal"` does too, with nulls for the columns that a frame lacks.
   * - `"horizontal"` puts frames side by side, with nulls below the end of a shorter one.
   */
  readonly how?: ConcatKind;
}

type NamesOfAny<Rows> = Rows extends unknown ? keyof Rows : never;

type EntriesOfAny<Rows, Names> = Rows extends unknown
  ? EntriesOf<Rows> | Entry<Exclude<Names, keyof Rows>, null>
  : never;

/** The row type of a concatenation. Frames that are side by side share no name, so each column can be null. */
export type Concatenated<Row, Others> = Row extends unknown
  ? Rebuilt<EntriesOfAny<Row | Others, NamesOfAny<Row | Others>>>
  : never;
