import { createHash } from "node:crypto";
import { FUNCTIONS, OFFSET_BIAS, OFFSET_BITS, ZONE_RULES_END_YEAR } from "../../runtime/contract/library/time.js";
import { readZoneText } from "../../runtime/contract/zone-text.js";
import type { Builder } from "../kernel/builder.js";
import type { Signature, Value } from "../kernel/nodes.js";
import { libraryOf } from "./abi.js";

export const OLDEST_PERIOD = 2 ** 30;

const RULES_END = Date.UTC(ZONE_RULES_END_YEAR, 0) / 1000;
/** A slice of time has 97 days, and so rarely more than one change. */
const SLICE_BITS = 23;

const bytesOf = ({ buffer }: ArrayBufferView): Uint8Array => new Uint8Array(buffer);

/** An index says which period each slice of time starts in, so there is no search. */
function findPeriod(k: Builder, rules: string, instant: Value): Value {
  const [changes, offsets] = readZoneText(rules);
  const first = changes[0]! - OLDEST_PERIOD;
  const starts = [first, ...changes, Number.MAX_SAFE_INTEGER];
  let period = 0;
  const index = Uint16Array.from({ length: Math.floor((RULES_END - first) / 2 ** SLICE_BITS) + 2 }, (_, slice) => {
    while (starts[period + 1]! <= first + slice * 2 ** SLICE_BITS) period++;
    return period;
  });
  const startsAt = k.bytes(bytesOf(BigInt64Array.from(starts, BigInt)));
  const time = k.branch(
    k.compare("lt", instant, RULES_END),
    () => k.max(instant, first),
    () => k.call(libraryOf(FUNCTIONS)("withinZoneRules"), instant),
  );
  const isOver = (period: Value): Value => k.compare("le", k.load("i64", startsAt, k.add(period, 1)), time);
  const slice = k.lshr(k.sub(time, first), SLICE_BITS);
  const earliest = k.convertUnsigned(k.load("i16", k.bytes(bytesOf(index)), slice), "i64");
  const found = k.variable(k.add(earliest, k.convertUnsigned(isOver(earliest), "i64")));
  k.loop(({ breakIf }) => {
    breakIf(k.not(isOver(k.get(found))));
    k.set(found, k.add(k.get(found), 1));
  });
  const offset = k.load("i32", k.bytes(bytesOf(Int32Array.from(offsets, (each) => each + OFFSET_BIAS))), k.get(found));
  const since = k.select(
    k.compare("eq", k.get(found), 0),
    k.sub(time, OLDEST_PERIOD),
    k.load("i64", startsAt, k.get(found)),
  );
  return k.or(k.shl(k.min(k.sub(time, since), OLDEST_PERIOD), OFFSET_BITS), k.convertUnsigned(offset, "i64"));
}

/** The rules must have a change. */
export function lowerZonePeriod(k: Builder, rules: string, instant: Value): Value {
  const name = `zone_${createHash("sha256").update(rules).digest("hex").slice(0, 16)}`;
  const signature: Signature = { name, parameters: ["i64"], result: "i64" };
  return k.call(
    k.module.define(signature, false, (k, [instant]) => findPeriod(k, rules, instant)),
    instant,
  );
}
