import type { Column, ColumnRead } from "../ir/expr/node.js";
import { COLUMN_STORAGE, readStored } from "../ir/lower/storage.js";
import { boundsTestOf } from "../ir/pipeline/bounds/may-match.js";
import type { ColumnBounds } from "../ir/pipeline/bounds/spans.js";
import type { Pipeline } from "../ir/pipeline/nodes.js";
import * as abi from "../runtime/contract/abi.js";
import type { Stage } from "./frame.js";

const OFFSETS: Readonly<Record<keyof ColumnBounds, number>> = {
  least: 0,
  greatest: abi.BOUNDS_GREATEST_OFFSET,
  hasRange: abi.BOUNDS_HAS_RANGE_OFFSET,
  isConstant: abi.BOUNDS_IS_CONSTANT_OFFSET,
  mayHaveNull: abi.BOUNDS_MAY_HAVE_NULL_OFFSET,
  mayHaveValue: abi.BOUNDS_MAY_HAVE_VALUE_OFFSET,
};

/** Defines the function that lets a scan skip parts of files, if it can, and gives the columns that it looks at. */
export function defineMayMatch(stage: Stage, pipeline: Pipeline): Column[] {
  const test = boundsTestOf(pipeline);
  if (!test) return [];
  const offsets = new Map<Column, number>();
  for (const [column, bounds] of test.bounds) {
    const start = pipeline.source.columns.indexOf(column) * abi.BOUNDS_BYTES;
    for (const [part, offset] of Object.entries(OFFSETS))
      offsets.set(bounds[part as keyof ColumnBounds], start + offset);
  }
  stage.defineEntry("MayMatch", [test.mayMatch], (frame, [bounds]) => {
    const { k } = frame;
    const [mayMatch] = frame.evaluate([test.mayMatch], {
      has: ({ kind }) => kind === "column",
      read: (node) => {
        const { column } = node as ColumnRead;
        return readStored(k, COLUMN_STORAGE[column.type.kind], k.add(bounds, offsets.get(column)!));
      },
    });
    return k.convertUnsigned(mayMatch!, "i64");
  });
  return [...test.bounds.keys()];
}
