// An aggregate with keys. A row finds its group in the global table, and is folded in shared memory if it can be.
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { allocateShared, barrier, blockStride, fence, sharedMemory } from "../primitives/index.js";
import type { RowVisitor } from "../rows.js";
import type { Aggregation, RowValues } from "./aggregation.js";
import { BlockStates } from "./block-states.js";
import { indexIn, type Key } from "./table.js";

/** A block remembers this many of the slots that it has found, by the leading bits of their hashes. */
const RECENT_BITS = 8;

function keyOf({ k, sink, layout, table }: Aggregation, { words, strings }: RowValues): Key {
  return {
    hash: table.hashOf(words),
    words: sink.words.map(({ field }, at) => ({ offset: layout.offsetOf(field), value: words[at]! })),
    strings: sink.strings.map(({ field, word }, at) => ({
      offset: layout.offsetOf(field),
      value: strings[at]!,
      isLong: k.compare("lt", words[sink.words.findIndex((each) => each.field === word)]!, 0),
    })),
  };
}

/** A remembered slot spares the fence for the whole device, so that the key can be read from the nearest cache. */
function findGroup(k: Builder, aggregation: Aggregation, recent: Value, key: Key): Value {
  const at = k.lshr(key.hash, 64 - RECENT_BITS);
  const slot = k.variable(sharedMemory.loadVolatile(k, "i64", recent, at));
  k.when(k.not(aggregation.table.holds(k.get(slot), key, () => fence(k, "block"))), () => {
    k.set(slot, aggregation.findOrInsert(key));
    fence(k, "block");
    sharedMemory.storeVolatile(k, recent, at, k.get(slot));
  });
  return indexIn(k, k.get(slot));
}

export function groupRows(aggregation: Aggregation): RowVisitor {
  const { k, states } = aggregation;
  const recent = allocateShared(k, "recentSlots", 8 << RECENT_BITS);
  blockStride(k, 1 << RECENT_BITS, (at) => sharedMemory.store(k, recent, at, k.i64(0)));
  const nearby = BlockStates.suits(states) ? new BlockStates(k, states) : undefined;
  barrier(k);
  return {
    wants: (index) => k.compare("ne", aggregation.markOf(index), 0),
    visit: (row) =>
      k.when(row.live, () => {
        const values = aggregation.evaluate(row);
        const group = findGroup(k, aggregation, recent, keyOf(aggregation, values));
        const addToRecord = (): void => states.addRow(aggregation.siteOf(group), values.folds, row.index);
        aggregation.fold(row.index, group, values, () =>
          nearby ? nearby.addRow(group, values.folds, row.index, addToRecord) : addToRecord(),
        );
      }),
    end: () => nearby?.flush((group) => aggregation.siteOf(group)),
  };
}
