/** A sort key with its direction. */
export interface Order<Name extends string> {
  readonly column: Name;
  readonly descending: boolean;
  readonly nulls: "first" | "last";
}

interface OrderOptions {
  /** Where nulls go. The default is `"last"`, in both directions. */
  readonly nulls?: "first" | "last";
}

/** Sorts by a column from least to greatest. */
export function asc<Name extends string>(column: Name, options?: OrderOptions): Order<Name> {
  return { column, descending: false, nulls: options?.nulls ?? "last" };
}

/** Sorts by a column from greatest to least. */
export function desc<Name extends string>(column: Name, options?: OrderOptions): Order<Name> {
  return { ...asc(column, options), descending: true };
}
