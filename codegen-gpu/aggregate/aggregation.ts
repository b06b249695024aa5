import type { Expr } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { exprsOfFold, type Fold } from "../../ir/pipeline/sinks/folds.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import type { Frame, Words } from "../frame.js";
import { globalMemory } from "../primitives/index.js";
import type { Row } from "../rows.js";
import { collect, exprsOfCollection, initializeCollection, type Collection } from "./collections.js";
import { States, type ByFold, type Site } from "./states.js";
import { noteField } from "./structs.js";
import { Table, type Key } from "./table.js";

/**
 * The arguments of the `Aggregate` kernel. `changed` lists the records that have taken a string, as `i32`s. `marks` has
 * an `i16` for each row, which is 1 more than the step at which it found no room: 0 for its group, then each collection.
 */
export const AGGREGATE_WORDS = ["groups", "entries", "notes", "marks", "changed", "isRetry"] as const;

export const isCollection = (fold: Fold): fold is Collection => ["list", "tally", "sketch", "items"].includes(fold.op);

export interface RowValues {
  readonly words: readonly Value[];
  readonly strings: readonly Value[];
  readonly folds: ByFold;
  readonly collections: ByFold;
}

/** What reductions and groups share: the records on the device, and rows that must wait for room. */
export class Aggregation {
  readonly k: Builder;
  /** That of the CPU, whose code finishes the records. A lock follows it. */
  readonly layout: RecordLayout;
  readonly table: Table;
  readonly states: States;
  readonly collections: readonly Collection[];

  constructor(
    frame: Frame,
    readonly sink: AggregateSink,
    private readonly words: Words<(typeof AGGREGATE_WORDS)[number]>,
    count: Value,
  ) {
    this.k = frame.k;
    this.layout = new RecordLayout(fieldsOf(sink));
    this.table = new Table(this.k, words.groups);
    this.collections = sink.folds.filter(isCollection);
    this.states = new States(
      frame,
      sink.folds.filter((fold) => !isCollection(fold)),
      this.k.sub(count, 1),
    );
  }

  /** All at once, so that what they share is computed once. */
  evaluate(row: Row): RowValues {
    const { sink, states, collections } = this;
    const [words, strings] = [sink.words.map(({ value }) => value), sink.strings.map(({ value }) => value)];
    const [folds, collected] = [states.folds.map(exprsOfFold), collections.map(exprsOfCollection)];
    const values = row.evaluate([words, strings, ...folds, ...collected].flat());
    const take = ({ length }: readonly Expr[]): Value[] => values.splice(0, length);
    return { words: take(words), strings: take(strings), folds: folds.map(take), collections: collected.map(take) };
  }

  /** As `Table.findOrInsert`. */
  findOrInsert(key: Key): Value {
    const { k, states, layout } = this;
    return this.table.findOrInsert(key, (record) => {
      states.write(this.siteAt(record), states.initial);
      for (const fold of this.collections) initializeCollection(k, layout, record, fold);
    });
  }

  siteOf(group: Value): Site {
    const { k, words } = this;
    const noteString = (): void => {
      const at = globalMemory.atomic(k, "add", noteField(k, words.notes, "changedCount"), 1);
      globalMemory.store(k, words.changed, at, k.convert(group, "i32"));
    };
    return { ...this.siteAt(this.table.recordAt(group)), noteString };
  }

  /** 1 for every row at first. In a retry it is 0 for those that are done. */
  markOf(index: Value): Value {
    const { k, words } = this;
    return k.branch(
      k.compare("eq", words.isRetry, 0),
      () => k.i64(1),
      () => k.convertUnsigned(globalMemory.load(k, "i16", words.marks, index), "i64"),
    );
  }

  /** Takes a row through the steps that it has left, and marks how far it came. `group` is -1 if that has no room. */
  fold(index: Value, group: Value, { collections }: RowValues, addToStates: () => void): void {
    const { k, words } = this;
    const mark = k.variable(this.markOf(index));
    const step = (number: number, take: () => Value): void =>
      k.when(k.compare("eq", k.get(mark), number), () => k.set(mark, k.select(take(), number + 1, number)));
    const done = (): Value => k.constant("i1", 1);
    k.when(k.compare("ne", group, -1), () => {
      step(1, () => {
        addToStates();
        return done();
      });
      collections.forEach((values, at) => {
        const all = this.collections;
        const state = this.layout.addressOf(k, this.table.recordAt(group), all[at]!.fields[0]!);
        const count = (): Value => collect(k, words.entries, { all, at, group, state }, values);
        step(at + 2, () => k.branch(values[0]!, count, done));
      });
    });
    const isUnfinished = k.compare("ne", k.get(mark), collections.length + 2);
    k.when(isUnfinished, () => globalMemory.storeVolatile(k, noteField(k, words.notes, "isUnfinished"), 0, k.i64(1)));
    k.when(k.or(isUnfinished, k.compare("ne", words.isRetry, 0)), () =>
      globalMemory.store(k, words.marks, index, k.convert(k.select(isUnfinished, k.get(mark), 0), "i16")),
    );
  }

  private siteAt(record: Value): Site {
    const { k, layout } = this;
    return { memory: globalMemory, scope: "device", layout, record, lock: k.add(record, layout.bytes) };
  }
}
