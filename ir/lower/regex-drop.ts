// Removes the characters of a set from a text, with no search for each.
import type { Builder } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { complement, type CharSet } from "../regex/char-set.js";
import { buildString } from "./arena.js";
import { isInRanges } from "./regex-characters.js";
import { bitsBefore } from "./string-search.js";
import { addressOf, lengthOf, stepOf } from "./string-value.js";

export function dropBytes(k: Builder, context: Value, text: Value, dropped: CharSet): Value {
  const [address, length, kept] = [addressOf(k, text), lengthOf(k, text), complement(dropped, 0xff)];
  return buildString(k, context, length, (start) => {
    const end = k.variable(start);
    k.range(0, length, stepOf(k), (offset, { continueIf }) => {
      const at = k.add(address, offset);
      const bytes = k.load("i8", at, 0, stepOf(k));
      const stays = kept.length < dropped.length ? isInRanges(k, bytes, kept) : k.not(isInRanges(k, bytes, dropped));
      const count = k.min(k.sub(length, offset), stepOf(k));
      const bits = k.variable(bitsBefore(k, stays, count));
      const isWhole = k.compare("eq", k.unary("ctpop", k.get(bits)), count);
      k.when(isWhole, () => {
        k.store(k.get(end), 0, bytes);
        k.set(end, k.add(k.get(end), count));
      });
      continueIf(isWhole);
      k.loop(({ breakIf }) => {
        const left = k.get(bits);
        breakIf(k.compare("eq", left, 0));
        k.store(k.get(end), 0, k.load("i8", at, k.unary("cttz", left)));
        k.set(end, k.add(k.get(end), 1));
        k.set(bits, k.and(left, k.sub(left, 1)));
      });
    });
    return k.get(end);
  });
}
