import { SKETCH_BITS } from "../../ir/expr/ops/collection.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { sketchHashOf } from "../../ir/lower/folds.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf, lengthOf } from "../../ir/lower/string-value.js";
import type { CollectionFold } from "../../ir/pipeline/sinks/folds.js";
import type { Frame } from "../frame.js";
import type { FoldCode } from "./fold-code.js";

type Adder = (frame: Frame, state: Value, input: Value) => void;

const ADDERS: Record<CollectionFold["op"], Adder> = {
  list({ k, context }, state, word) {
    const isFull = k.compare("eq", k.load("i64", state, 1), k.load("i64", state, 2));
    k.when(isFull, () => k.invoke(runtime("growList"), context, state));
    const next = k.load("i64", state, 1);
    k.store(next, 0, word);
    k.store(state, 1, k.add(next, 8));
  },
  tally({ k, context }, state, input) {
    if (input.type.scalar === "i64") k.invoke(runtime("tallyWord"), context, state, input);
    else k.invoke(runtime("tallyString"), context, state, addressOf(k, input), lengthOf(k, input));
  },
  sketch({ k, context }, state, word) {
    const hash = sketchHashOf(k, word);
    const registers = k.load("i64", state, 1);
    k.when(
      k.compare("eq", registers, 0),
      () => k.invoke(runtime("tallyHash"), context, state, hash, SKETCH_BITS),
      () => {
        const index = k.lshr(hash, 64 - SKETCH_BITS);
        const rarity = k.convert(k.add(k.unary("cttz", k.or(hash, 1n << BigInt(64 - SKETCH_BITS))), 1), "i8");
        k.when(k.compare("lt", k.load("i8", registers, index), rarity), () => k.store(registers, index, rarity));
      },
    );
  },
};

export function collectionCode(layout: RecordLayout, { op, fields }: CollectionFold): FoldCode {
  const stateOf = ({ k }: Frame, record: Value): Value => layout.addressOf(k, record, fields[0]!);
  return {
    initialize: ({ k }, record) => fields.forEach((field) => layout.write(k, record, field, k.i64(0))),
    update: (frame, record, [when, input]) =>
      frame.k.when(when!, () => ADDERS[op](frame, stateOf(frame, record), input!)),
    merge: (frame, record, other) =>
      frame.k.invoke(
        runtime(op === "list" ? "joinLists" : "joinTallies"),
        stateOf(frame, record),
        stateOf(frame, other),
      ),
  };
}
