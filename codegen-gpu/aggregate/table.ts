import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { stringsEqual } from "../../ir/lower/string-compare.js";
import { fence, globalMemory, pausedIf } from "../primitives/index.js";
import { copyString, roomFor, takeRoom } from "./heap.js";
import { readTable, tableField } from "./structs.js";

/** Each part of a key has its offset in a record. A string is only read if it is long. */
export interface Key {
  readonly hash: Value;
  readonly words: readonly { readonly offset: number; readonly value: Value }[];
  readonly strings: readonly { readonly offset: number; readonly value: Value; readonly isLong: Value }[];
}

/** A slot whose record is being made. No real one has so high an index. */
const BUSY = -1;
const INDEX_MASK = 0xffff_ffff;

export const indexIn = (k: Builder, slot: Value): Value => k.sub(k.and(slot, INDEX_MASK), 1);

const slotFor = (k: Builder, hash: Value, index: Value): Value => k.or(k.and(hash, -1n << 32n), k.add(index, 1));

/** The generated half of a `DeviceTable`. It cannot grow while a kernel runs. */
export class Table {
  constructor(
    private readonly k: Builder,
    readonly address: Value,
  ) {}

  /** The CPU can merge the records by it: its high bits are good, and it is never 0. */
  hashOf(words: readonly Value[]): Value {
    const { k } = this;
    const stir = (word: Value): Value => k.mul(k.xor(word, k.lshr(word, 32)), 0x9e37_79b9_7f4a_7c15n);
    return k.or(stir(words.reduce((hash, word) => stir(k.xor(hash, word)), readTable(k, this.address, "seed"))), 1);
  }

  recordAt(index: Value): Value {
    const { k } = this;
    return k.add(readTable(k, this.address, "records"), k.mul(index, readTable(k, this.address, "recordBytes")));
  }

  /** Whether a slot that is in use is the key's. `acquire` makes its record visible. */
  holds(slot: Value, key: Key, acquire: () => void): Value {
    const { k } = this;
    const isLikely = k.and(k.compare("ne", slot, 0), k.compare("ule", k.xor(slot, key.hash), INDEX_MASK));
    const compare = (): Value => {
      acquire();
      return this.matches(this.recordAt(indexIn(k, slot)), key);
    };
    return k.branch(isLikely, compare, () => isLikely);
  }

  /**
   * The content of the key's slot, or 0 if it is new and there is no room. `initialize` fills in a new record's state.
   * A thread waits only for one that is running, and that waits for none.
   */
  findOrInsert(key: Key, initialize: (record: Value) => void): Value {
    const { k, address: table } = this;
    const found = k.variable(0);
    this.probe(key.hash, (address, { stop, retry }) => {
      const slot = globalMemory.loadVolatile(k, "i64", address);
      // Even another key's slot may be given back, so no search goes past one that is busy.
      retry(pausedIf(k, k.compare("eq", slot, BUSY)));
      const isFree = k.compare("eq", slot, 0);
      k.when(isFree, () => {
        const count = globalMemory.loadVolatile(k, "i64", tableField(k, table, "count"));
        stop(k.compare("le", readTable(k, table, "capacity"), count));
        retry(k.compare("ne", globalMemory.compareAndSwap(k, address, 0, BUSY), 0));
        k.set(found, this.create(key, initialize));
        fence(k);
        globalMemory.storeVolatile(k, address, 0, k.get(found));
      });
      stop(isFree);
      const isOwn = this.holds(slot, key, () => fence(k));
      k.set(found, k.select(isOwn, slot, 0));
      stop(isOwn);
    });
    return k.get(found);
  }

  /** Gives a slot to a record whose key no other has. */
  enter(index: Value): void {
    const { k } = this;
    const hash = globalMemory.load(k, "i64", this.recordAt(index));
    this.probe(hash, (address, { stop }) =>
      stop(k.compare("eq", globalMemory.compareAndSwap(k, address, 0, slotFor(k, hash, index)), 0)),
    );
  }

  private probe(
    hash: Value,
    visit: (address: Value, control: Record<"stop" | "retry", (test: Value) => void>) => void,
  ): void {
    const { k } = this;
    const [slots, shift] = [readTable(k, this.address, "slots"), readTable(k, this.address, "shift")];
    const next = k.variable(k.lshr(hash, shift));
    k.loop(({ breakIf, continueIf }) => {
      visit(k.add(slots, k.shl(k.get(next), 3)), { stop: breakIf, retry: continueIf });
      k.set(next, k.and(k.add(k.get(next), 1), k.lshr(-1, shift)));
    });
  }

  /** The record is taken last, so that every one that is counted is complete. */
  private create(key: Key, initialize: (record: Value) => void): Value {
    const { k, address: table } = this;
    const sizes = key.strings.map(({ value, isLong }) => k.select(isLong, roomFor(k, value), 0));
    const sizeOfFirst = (count: number): Value => sizes.slice(0, count).reduce((a, b) => k.add(a, b), k.i64(0));
    const bytes = sizeOfFirst(sizes.length);
    const room = k.branch(
      k.compare("eq", bytes, 0),
      () => k.i64(-1),
      () => takeRoom(k, table, bytes),
    );
    const slot = k.variable(0);
    k.when(k.compare("ne", room, 0), () => {
      const index = globalMemory.atomic(k, "add", tableField(k, table, "count"), 1);
      k.when(k.compare("lt", index, readTable(k, table, "capacity")), () => {
        const record = this.recordAt(index);
        const write = (offset: number, value: Value): void => globalMemory.store(k, k.add(record, offset), 0, value);
        write(0, key.hash);
        for (const { offset, value } of key.words) write(offset, value);
        key.strings.forEach(({ offset, value, isLong }, string) => {
          const copy = (): Value => copyString(k, k.add(room, sizeOfFirst(string)), value);
          write(
            offset,
            k.branch(isLong, copy, () => k.constant("i128", 0)),
          );
        });
        initialize(record);
        k.set(slot, slotFor(k, key.hash, index));
      });
    });
    return k.get(slot);
  }

  private matches(record: Value, { words, strings }: Key): Value {
    const { k } = this;
    const stored = (offset: number, { type }: Value): Value => globalMemory.load(k, type.scalar, k.add(record, offset));
    return strings.reduce(
      (soFar, { offset, value, isLong }) =>
        k.branch(
          k.and(soFar, isLong),
          () => stringsEqual(k, stored(offset, value), value),
          () => soFar,
        ),
      words.reduce(
        (all, { offset, value }) => k.and(all, k.compare("eq", stored(offset, value), value)),
        k.constant("i1", 1),
      ),
    );
  }
}
