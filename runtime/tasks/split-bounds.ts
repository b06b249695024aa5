import type { ColumnType } from "../contract/column-type.js";
import type { SplitBounds } from "../contract/task.js";
import type { Bounds, StoredValue } from "../sources/file-format.js";

/** It makes every signed and unsigned integer positive, and 17 hexadecimal digits long. */
const INTEGER_BIAS = 2n << 64n;

/** Floats may hold a NaN that no bound tells of. */
export function hasBounds({ kind, logical }: ColumnType): boolean {
  return kind !== "f32" && kind !== "f64" && !(logical && ("element" in logical || "fields" in logical));
}

function orderedText(value: StoredValue): string {
  return typeof value === "object" ? Buffer.from(value).toString("hex") : (BigInt(value) + INTEGER_BIAS).toString(16);
}

/** What holds for all of these, unless something is unknown. */
export function joinBounds(all: readonly (Bounds | undefined)[]): SplitBounds | undefined {
  if (all.some((each) => !each || (each.mayHaveValue && !each.range))) return undefined;
  const ends = all.flatMap((each) => (each!.mayHaveValue ? each!.range!.map(orderedText) : [])).sort();
  const mayHaveNull = all.some((each) => each!.mayHaveNull);
  return ends.length === 0 ? { mayHaveNull } : { range: [ends[0]!, ends.at(-1)!], mayHaveNull };
}
