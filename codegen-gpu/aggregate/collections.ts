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
import { EXACT_HASHES } from "../../runtime/contract/library/sketch.js";
import { globalMemory } from "../primitives/index.js";
import { offsetIn } from "./structs.js";
import { indexIn, Table } from "./table.js";

export type Collection = CollectionFold | ItemsFold;

const valueOf = (fold: Collection): Expr => (fold.op === "items" ? fold.item : fold.input);

const takesStrings = (fold: Collection): boolean => valueOf(fold).type === "string";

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

/** The function gives how often it has now counted the value, or 0 if there was no room. */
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
    k.when(k.compare("eq", slot, 0), () => k.return(slot));
    return k.add(globalMemory.atomic(k, "add", k.add(table.recordAt(indexIn(k, slot)), offsetOf("count")), 1), 1);
  });
}

/**
 * Once a sketch has too many hashes to be exact, only their register and rarity matter, so its entries stay few. On the
 * device, the first word of its state counts them until then.
 */
function addToSketch(k: Builder, state: Value, word: Value, count: (word: Value) => Value): Value {
  const hash = sketchHashOf(k, word);
  const isExact = k.compare("le", globalMemory.loadVolatile(k, "i64", state), EXACT_HASHES);
  const kept = k.or(k.and(hash, -1n << BigInt(64 - SKETCH_BITS)), k.and(hash, k.sub(0, hash)));
  const times = count(k.select(isExact, hash, kept));
  k.when(k.and(isExact, k.compare("eq", times, 1)), () => globalMemory.atomic(k, "add", state, 1));
  return times;
}

/** A collection of one group. `at` is its index among `all` that the sink has. */
export interface Target {
  readonly all: readonly Collection[];
  readonly at: number;
  readonly group: Value;
  readonly state: Value;
}

/** Counts a row's value, and says whether there was room. */
export function collect(
  k: Builder,
  entries: Value,
  { all, at, group, state }: Target,
  [, word, text]: readonly Value[],
): Value {
  const withString = all.some(takesStrings);
  const string = text ? [k.select(k.compare("lt", word!, 0), addressOf(k, text), 0), lengthOf(k, text)] : [0, 0];
  const owner = k.or(k.shl(group, COLLECTION_BITS), at);
  const count = (counted: Value): Value =>
    k.call(defineCounter(k, withString), entries, owner, counted, ...(withString ? string : []));
  return k.compare("ne", all[at]!.op === "sketch" ? addToSketch(k, state, word!, count) : count(word!), 0);
}
