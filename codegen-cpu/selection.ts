import type { Builder } from "../ir/kernel/builder.js";
import type { Value, Variable } from "../ir/kernel/nodes.js";

const TABLE_LANES = 8;

/** For each mask of eight lanes, the positions of its set bits, a byte each. */
const POSITIONS = new Uint8Array(TABLE_LANES << TABLE_LANES);
for (let mask = 0; mask < 1 << TABLE_LANES; mask++) {
  const lanes = Array.from({ length: TABLE_LANES }, (_, lane) => lane);
  POSITIONS.set(
    lanes.filter((lane) => mask & (1 << lane)),
    mask * TABLE_LANES,
  );
}

/** Appends the rows whose lanes are set to a selection, without a branch. It writes a little past the end. */
export function appendSelected(k: Builder, selection: Value, count: Variable, row: Value, mask: Value): void {
  const bits = k.maskBits(mask);
  if (mask.type.lanes === 1) {
    k.store(selection, k.get(count), k.convert(row, "i32"));
    k.set(count, k.add(k.get(count), bits));
    return;
  }
  const table = k.bytes(POSITIONS);
  for (let lane = 0; lane < mask.type.lanes; lane += TABLE_LANES) {
    const part = k.and(k.lshr(bits, lane), (1 << TABLE_LANES) - 1);
    const positions = k.load("i8", table, k.mul(part, TABLE_LANES), Math.min(mask.type.lanes, TABLE_LANES));
    k.store(selection, k.get(count), k.add(k.convertUnsigned(positions, "i32"), k.convert(k.add(row, lane), "i32")));
    k.set(count, k.add(k.get(count), k.unary("ctpop", part)));
  }
}
