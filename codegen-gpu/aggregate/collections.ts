// Folds that keep their values. The device counts each group's values in a second table, and the host builds the
// collections from that.
import { call } from "../../ir/expr/build.js";
import type { Expr } from "../../ir/expr/node.js";
import { SKETCH_BITS } from "../../ir/expr/ops/collection.js";
import { INT64_RANGE } from "../../ir/expr/range.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Signature, Value } from "../../ir/kernel/nodes.js";
import { sketchHashOf } from "../../ir/lower/folds.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { addressOf, lengthOf, makeString } from "../../ir/lower/string-value.js";
import type { CollectionFold, ItemsFold } from "../../ir/pipeline/sinks/folds.js";
import {
  COLLECTION_BITS,
  COLLECTS_HASHES,
  COLLECTS_ITEMS,
  COLLECTS_LIST,
  COLLECTS_STRINGS,
  COLLECTS_WORDS,
} from "../../runtime/contract/library/gpu-aggregate.js";
import { globalMemory } from "../primitives/index.js";
import { offsetIn } from "./structs.js";
import { indexIn, Table } from "./table.js";

export type Collection = CollectionFold | ItemsFold;

const valueOf = (fold: Collection): Expr => (fold.op === "items" ? fold.item : fold.input);

export const takesStrings = (fold: Collection): boolean => valueOf(fold).type === "string";

/** Its condition, its word, and then its string if it takes those. */
export function exprsOfCollection(fold: Collection): Expr[] {
  const value = valueOf(fold);
  return takesStrings(fold) ? [fold.when, call("keyWord", value), value] : [fold.when, value];
}

/** What `Collection` has in haul_merger.h. */
export function settingsOfCollection(layout: RecordLayout, fold: Collection): number[] {
  const offset = layout.offsetOf(fold.fields[0]!);
  if (fold.op === "items") return [COLLECTS_ITEMS, offset, fold.limit, Number(fold.descending)];
  if (fold.op === "sketch") return [COLLECTS_HASHES, offset, SKETCH_BITS, 0];
  return [fold.op === "list" ? COLLECTS_LIST : takesStrings(fold) ? COLLECTS_STRINGS : COLLECTS_WORDS, offset, 0, 0];
}

export function initializeCollection(
  k: Builder,
  layout: RecordLayout,
  record: Value,
  { op, fields }: Collection,
): void {
  const cutoff = op === "items" ? fields.at(-1) : undefined;
  for (const field of fields)
    globalMemory.store(k, layout.addressOf(k, record, field), 0, k.i64(field === cutoff ? INT64_RANGE.max : 0));
}

function defineCounter(k: Builder, withString: boolean): Signature {
  const name = withString ? "countString" : "countWord";
  const signature: Signature = { name, parameters: Array<"i64">(withString ? 5 : 3).fill("i64"), result: "i64" };
  return k.module.define(signature, false, (k, [entries, owner, word, bytes, length]) => {
    const table = new Table(k, entries);
    const offsetOf = (field: "owner" | "word" | "count" | "bytes"): number => offsetIn("CollectedEntry", field);
    const key = {
      hash: table.hashOf([owner, word]),
      words: [
        { offset: offsetOf("owner"), value: owner },
        { offset: offsetOf("word"), value: word },
      ],
      strings: withString
        ? [{ offset: offsetOf("bytes"), value: makeString(k, bytes, length), isLong: k.compare("ne", bytes, 0) }]
        : [],
    };
    const slot = table.findOrInsert(key, (record) =>
      globalMemory.store(k, k.add(record, offsetOf("count")), 0, k.i64(0)),
    );
    k.when(k.compare("ne", slot, 0), () =>
      globalMemory.atomic(k, "add", k.add(table.recordAt(indexIn(k, slot)), offsetOf("count")), 1),
    );
    return slot;
  });
}

/** Counts a row's value for the collection `at` of a group, and says whether there was room. */
export function collect(
  k: Builder,
  entries: Value,
  all: readonly Collection[],
  at: number,
  group: Value,
  [, word, text]: readonly Value[],
): Value {
  const withString = all.some(takesStrings);
  const string = text ? [k.select(k.compare("lt", word!, 0), addressOf(k, text), 0), lengthOf(k, text)] : [0, 0];
  const owner = k.or(k.shl(group, COLLECTION_BITS), at);
  const counted = all[at]!.op === "sketch" ? sketchHashOf(k, word!) : word!;
  return k.compare(
    "ne",
    k.call(defineCounter(k, withString), entries, owner, counted, ...(withString ? string : [])),
    0,
  );
}
