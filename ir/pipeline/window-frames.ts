import { call, constant, float, int, readColumn, select } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import type { Definition, SortKey } from "../plan/nodes.js";
import type { WindowFrame } from "../plan/operators/window.js";
import { PLACES, type Bound, type Extent } from "./sinks/window.js";
import { asFloat, orderWordOf } from "./words.js";

export const PARTITION_START: Bound = { kind: "index", at: int(0) };
export const PARTITION_END: Bound = { kind: "index", at: readColumn(PLACES.size) };

const wide = (value: bigint | number): Expr => constant("wide", BigInt(value));

/** Beyond any value, however far it is moved. */
const NULL_PLACE = 1n << 100n;

/** Grows with the order of records. Nulls are not moved, and neither is NaN, so their frames are their ties. */
function movedKey(key: Definition, { descending, nullsFirst }: SortKey, offset: number): Expr {
  const { kind } = key.column.type;
  const step = descending ? -offset : offset;
  let ascending: Expr;
  if (kind === "i64" || kind === "u64") {
    ascending = call("add", call("widen", orderWordOf(key)), wide(step));
  } else {
    const number = asFloat(key);
    ascending = call("widen", orderWordOf({ ...number, value: call("fadd", number.value, float(step)) }));
  }
  const directed = descending ? call("sub", wide(0), ascending) : ascending;
  return select(key.valid, directed, wide(nullsFirst ? -NULL_PLACE : NULL_PLACE));
}

/** `keyOf` gives the first order key in terms of the record. */
export function extentOf(frame: WindowFrame | undefined, keyOf: () => readonly [Definition, SortKey]): Extent {
  if (!frame) return { start: PARTITION_START, end: PARTITION_END };
  function boundOf(offset: number, isEnd: boolean): Bound {
    if (!Number.isFinite(offset)) return offset < 0 ? PARTITION_START : PARTITION_END;
    const past = Number(isEnd);
    if (frame!.unit === "rows") return { kind: "index", at: call("add", readColumn(PLACES.index), int(offset + past)) };
    if (offset === 0) return { kind: "index", at: readColumn(isEnd ? PLACES.peerEnd : PLACES.peerStart) };
    const [key, order] = keyOf();
    return { kind: "key", key: movedKey(key, order, 0), target: call("add", movedKey(key, order, offset), wide(past)) };
  }
  return { start: boundOf(frame.start, false), end: boundOf(frame.end, true) };
}
