import type { Builder, Operand } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { stringsEqual } from "../../ir/lower/string-compare.js";
import type { OrderWord } from "../../ir/pipeline/sinks/sort.js";
import { SHORT_STRING_BYTES } from "../../runtime/contract/abi.js";
import type { Frame } from "../frame.js";
import { PREFETCH_DISTANCE } from "../sinks/emit.js";

/** A search looks at this many in turn before it takes longer steps, whose branches cannot be predicted. */
const NEAR_RECORDS = 32;

/** Once it holds for an index, it holds for all later ones. */
export type Test = (index: Value) => Value;

function recordsTie(k: Builder, layout: RecordLayout, words: readonly OrderWord[], a: Value, b: Value): Value {
  const equal = words.map(({ field }) => k.compare("eq", layout.read(k, a, field), layout.read(k, b, field)));
  return words.reduce(
    (soFar, { field, string, descending }) => {
      if (!string) return soFar;
      const lastByte = k.and(k.xor(layout.read(k, a, field), descending ? -1 : 0), 0xff);
      return k.branch(
        k.and(soFar, k.compare("eq", lastByte, SHORT_STRING_BYTES + 2)),
        () => stringsEqual(k, layout.read(k, a, string), layout.read(k, b, string)),
        () => soFar,
      );
    },
    equal.reduce((all, each) => k.and(all, each), k.constant("i1", 1)),
  );
}

/** Some records in order, as a list of addresses. */
export class Records {
  constructor(
    readonly frame: Frame,
    readonly layout: RecordLayout,
    readonly list: Value,
    readonly size: Value,
  ) {}

  at(index: Value): Value {
    return this.frame.k.load("i64", this.list, index);
  }

  /** Records in order lie anywhere in memory. `direction` is that of the loop. */
  prefetch(index: Value, direction: 1 | -1 = 1): void {
    const { k } = this.frame;
    const ahead = k.add(index, direction * PREFETCH_DISTANCE);
    const record = this.at(direction > 0 ? k.min(ahead, k.sub(this.size, 1)) : k.max(ahead, 0));
    k.prefetch(record);
    k.prefetch(k.add(record, this.layout.bytes - 1));
  }

  /** The first index from `start` on for which `test` holds, or the size. It is quickest for a near one. */
  find(start: Value, test: Test): Value {
    const { k } = this.frame;
    const next = k.variable(start);
    const far = k.add(start, NEAR_RECORDS);
    k.loop(({ breakIf }) => {
      const index = k.get(next);
      breakIf(k.compare("le", k.min(this.size, far), index));
      this.prefetch(index);
      breakIf(test(index));
      k.set(next, k.add(index, 1));
    });
    const doubling = (low: Value, half: Value): Value => k.min(k.sub(low, start), half);
    k.when(k.compare("eq", k.get(next), far), () => k.set(next, this.search(far, this.size, test, doubling)));
    return k.get(next);
  }

  /** The first index before `end` for which `test` holds, or `end`. */
  bisect(end: Value, test: Test): Value {
    return this.search(0, end, test, (_, half) => half);
  }

  /** Where the records start that tie on `words` with the one at `index`. */
  startOfTies(words: readonly OrderWord[], index: Value): Value {
    return words.length === 0 ? this.frame.k.i64(0) : this.bisect(index, this.tiesWith(words, index));
  }

  /** Where they end. */
  endOfTies(words: readonly OrderWord[], index: Value): Value {
    if (words.length === 0) return this.size;
    const { k } = this.frame;
    const ties = this.tiesWith(words, index);
    return this.find(k.add(index, 1), (other) => k.not(ties(other)));
  }

  private tiesWith(words: readonly OrderWord[], index: Value): (other: Value) => Value {
    const record = this.at(index);
    return (other) => recordsTie(this.frame.k, this.layout, words, record, this.at(other));
  }

  private search(start: Operand, end: Value, test: Test, skip: (low: Value, half: Value) => Value): Value {
    const { k } = this.frame;
    const [lows, highs] = [k.variable(start), k.variable(end)];
    k.loop(({ breakIf }) => {
      const [low, high] = [k.get(lows), k.get(highs)];
      breakIf(k.compare("le", high, low));
      const index = k.add(low, skip(low, k.lshr(k.sub(high, low), 1)));
      k.when(
        test(index),
        () => k.set(highs, index),
        () => k.set(lows, k.add(index, 1)),
      );
    });
    return k.get(lows);
  }
}
