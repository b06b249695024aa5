import type { Value } from "../../ir/kernel/nodes.js";
import { readField } from "../../ir/lower/abi.js";
import type { RecordLayout } from "../../ir/lower/record.js";
import { stringsEqual } from "../../ir/lower/string-compare.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { FEW_GROUPS, offsetOf } from "../../runtime/contract/abi.js";
import type { Frame } from "../frame.js";

/** A key to look up. Its strings are only read when their words say that they are long. */
export interface Key {
  readonly hash: Value;
  readonly words: readonly Value[];
  string(index: number): Value;
}

/** The generated half of a group table. It must have room, as it cannot grow while this is in use. */
export class GroupTable {
  private readonly table: Value;
  private readonly slots: Value;
  private readonly end: Value;

  constructor(
    private readonly frame: Frame,
    private readonly sink: AggregateSink,
    private readonly layout: RecordLayout,
  ) {
    const { k } = frame;
    this.table = frame.state();
    this.slots = readField(k, this.table, "GroupTable", "slots");
    this.end = readField(k, this.table, "GroupTable", "end");
  }

  /** Where the search for a hash starts, in the table of one partition. */
  homeOf(hash: Value): Value {
    const { k } = this.frame;
    const [skip, shift] = [
      readField(k, this.table, "GroupTable", "skip"),
      readField(k, this.table, "GroupTable", "shift"),
    ];
    return k.add(this.slots, k.mul(k.lshr(k.shl(hash, skip), shift), this.layout.bytes));
  }

  isLong(key: Key, stringIndex: number): Value {
    const { word } = this.sink.strings[stringIndex]!;
    return this.frame.k.compare("lt", key.words[this.sink.words.findIndex(({ field }) => field === word)]!, 0);
  }

  /** The key's record. For a new one, the hash and words are written and `create` fills in the rest. */
  findOrInsert(home: Value, key: Key, create: (record: Value) => void): Value {
    const { k } = this.frame;
    const slot = k.variable(home);
    k.loop(({ breakIf }) => {
      const record = k.get(slot);
      const hash = k.load("i64", record);
      k.when(k.compare("eq", hash, key.hash), () => breakIf(this.matches(record, key)));
      const isFree = k.compare("eq", hash, 0);
      k.when(isFree, () => {
        k.store(record, 0, key.hash);
        this.sink.words.forEach(({ field }, index) => this.layout.write(k, record, field, key.words[index]!));
        create(record);
      });
      breakIf(isFree);
      const next = k.add(record, this.layout.bytes);
      k.set(slot, k.select(k.compare("eq", next, this.end), this.slots, next));
    });
    return k.get(slot);
  }

  /** Gives how many there were before. */
  countGroup(): Value {
    const { k } = this.frame;
    const count = readField(k, this.table, "GroupTable", "count");
    k.storeField(this.table, offsetOf("GroupTable", "count"), k.add(count, 1));
    return count;
  }

  /** Counts a new group. It is listed while all groups are few and their words alone tell them apart. */
  register(record: Value, key: Key): void {
    const { k } = this.frame;
    const count = this.countGroup();
    const listedCount = readField(k, this.table, "GroupTable", "listedCount");
    const hasRoom = k.and(k.compare("lt", count, FEW_GROUPS), k.compare("eq", count, listedCount));
    k.when(
      this.sink.strings.reduce((all, _, index) => k.and(all, k.not(this.isLong(key, index))), hasRoom),
      () => {
        k.store(readField(k, this.table, "GroupTable", "listed"), count, record);
        k.storeField(this.table, offsetOf("GroupTable", "listedCount"), k.add(count, 1));
      },
    );
  }

  private matches(record: Value, key: Key): Value {
    const { k } = this.frame;
    const { words, strings } = this.sink;
    const equal = words.map(({ field }, index) =>
      k.compare("eq", this.layout.read(k, record, field), key.words[index]!),
    );
    return strings.reduce(
      (soFar, { field }, index) =>
        k.branch(
          k.and(soFar, this.isLong(key, index)),
          () => stringsEqual(k, this.layout.read(k, record, field), key.string(index)),
          () => soFar,
        ),
      equal.reduce((a, b) => k.and(a, b)),
    );
  }
}
