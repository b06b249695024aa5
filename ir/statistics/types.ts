import type { Column } from "../expr/node.js";

/** `exact` says that it was counted, not guessed. The data may have changed since, so no result may depend on it. */
export interface Figure<Value = number> {
  readonly value: Value;
  readonly exact: boolean;
}

/** The least and greatest value, as the nearest doubles. A date is its number of days. */
export interface Bounds {
  readonly min: number;
  readonly max: number;
}

export interface ColumnStatistics {
  /** How many different values there are, without null. */
  readonly distinct?: Figure | undefined;
  readonly nulls?: Figure | undefined;
  readonly range?: Figure<Bounds> | undefined;
  /** The mean size of a value. */
  readonly bytes?: Figure | undefined;
}

export interface TableStatistics {
  readonly rows?: Figure | undefined;
  readonly columns: ReadonlyMap<string, ColumnStatistics>;
}

/** By the name of the table. */
export type Statistics = ReadonlyMap<string, TableStatistics>;

/** What a plan is expected to give in one column. */
export interface ColumnEstimate extends ColumnStatistics {
  /** The distinct values before filters on other columns took their share. A join's keys are spread over these. */
  readonly domain?: number | undefined;
  /** The rows of the table that it comes from, which no domain exceeds. */
  readonly population?: number | undefined;
}

export interface Estimate {
  readonly rows?: Figure | undefined;
  readonly columns: ReadonlyMap<Column, ColumnEstimate>;
}

export function guess<Value>(value: Value): Figure<Value> {
  return { value, exact: false };
}
