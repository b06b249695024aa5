import type { AnySelector } from "./selector-types.js";

/** A sort key with its direction. */
export interface Order<Name extends string | AnySelector> {
  readonly column: Name;
  readonly descending: boolean;
  readonly nulls: "first" | "last";
}

interface OrderOptions {
  /** Where nulls go. The default is `"last"`, in both directions. */
  readonly nulls?: "first" | "last";
}

/** Sorts by a column, or by each that a selector picks, from least to greatest. */
export function asc<Name extends string | AnySelector>(column: Name, options?: OrderOptions): Order<Name> {
  return { column, descending: false, nulls: options?.nulls ?? "last" };
}

/** Sorts by a column, or by each that a selector picks, from greatest to least. */
export function desc<Name extends string | AnySelector>(column: Name, options?: OrderOptions): Order<Name> {
  return { ...asc(column, options), descending: true };
}
