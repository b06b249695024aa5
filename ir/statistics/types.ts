export interface Figure<Value = number> {
  readonly value: Value;
  readonly exact: boolean;
}

export interface TableStatistics {
  readonly rows?: Figure | undefined;
}
