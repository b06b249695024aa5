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
