import { columnsOf } from "../../ir/expr/traverse.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { runtime } from "../../ir/lower/abi.js";
import { readGroupField } from "../../ir/lower/aggregate-fields.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { VALUE_STORAGE } from "../../ir/lower/storage.js";
import type { Source } from "../../ir/pipeline/nodes.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import type { Block } from "../block.js";
import type { Frame, Stage } from "../frame.js";
import { defineOutput, PREFETCH_DISTANCE } from "./emit.js";
import { foldFewGroups } from "./few-groups.js";
import { FoldStates } from "./fold-state.js";
import { GroupTable, type Key } from "./group-table.js";
import { keepString } from "./record-strings.js";
import { aggregateSettings, holdsPointers } from "./settings.js";
import type { SinkCode } from "./sink.js";

/** An aggregate with keys. The runtime says where a row's record is or where to look for it, and merges those of the threads. */
class GroupSink implements SinkCode {
  private readonly layout: RecordLayout;
  private readonly states: FoldStates;

  constructor(
    private readonly stage: Stage,
    private readonly source: Source,
    private readonly sink: AggregateSink,
  ) {
    this.layout = new RecordLayout(fieldsOf(sink));
    this.states = new FoldStates(this.layout, sink.folds);
    stage.defineEntry("Merge", [], (frame, [records, count]) => this.merge(frame, records, count));
    if (this.isIntegerKey || holdsPointers(sink))
      stage.defineEntry("Initialize", [], (frame) => this.states.initialize(frame, frame.state()));
    if (this.isIntegerKey) this.defineCombine();
    defineOutput(stage, sink, ({ k }, record, read) => readGroupField(k, sink, this.layout, record, read));
  }

  get spec(): SinkCode["spec"] {
    return {
      kind: "group",
      keyWords: this.sink.words.length,
      isIntegerKey: this.isIntegerKey,
      codedColumns: this.codedColumns,
      settings: aggregateSettings(this.stage, this.layout, this.sink),
      ...this.layout.spec,
    };
  }

  /** Finds the records of all rows first, so that each step can ask for the memory of a later one. */
  consume(block: Block): void {
    const { frame } = block;
    const { k, context } = frame;
    const records = frame.allocateArray(8);
    block.settle();
    block.compute(this.states.exprs);
    const known =
      this.codedColumns.length > 0 ? k.call(runtime("findCodedGroups"), context, ...block.wanted, records) : k.i64(0);
    k.when(k.compare("eq", known, 0), () => block.arrays.scoped(() => this.locateRows(block, records)));
    block.scanRows(this.states.exprs, () => ({
      visit: (values, { ordinal }) => {
        const upcoming = k.load("i64", records, k.add(ordinal, PREFETCH_DISTANCE));
        for (const offset of this.stateEnds) k.prefetch(k.add(upcoming, offset));
        this.states.update(frame, k.load("i64", records, ordinal), values);
      },
    }));
  }

  /** The offsets of the first and the last field of the folds, which may lie in different cache lines. */
  private get stateEnds(): Set<number> {
    const offsets = this.sink.folds.flatMap(({ fields }) => fields.map((field) => this.layout.offsetOf(field)));
    return new Set(offsets.length > 0 ? [Math.min(...offsets), Math.max(...offsets)] : []);
  }

  private get isIntegerKey(): boolean {
    return this.sink.words.length === 1 && this.sink.strings.length === 0;
  }

  private get codedColumns(): number[] {
    const { words, strings } = this.sink;
    const columns = strings.flatMap(({ value }) => (value.kind === "column" ? [value.column] : []));
    const areAllOfKey = [...columnsOf(words.map(({ value }) => value))].every((column) => columns.includes(column));
    return areAllOfKey ? columns.map((column) => this.source.columns.indexOf(column)) : [];
  }

  private locateRows(block: Block, records: Value): void {
    const { frame } = block;
    const { k, context } = frame;
    const { sink, layout, states } = this;
    const words = block.materialize(sink.words.map(({ value }) => [value, VALUE_STORAGE.int]));
    if (states.hasVectorForm(block)) block.endIf(foldFewGroups(block, sink, layout, states));

    // The strings follow the words, for a run whose hashes must be the same in every process.
    const arrays = [...words, ...block.materialize(sink.strings.map(({ value }) => [value, VALUE_STORAGE.string]))];
    const [hashes, wordTable] = [frame.allocateArray(8), frame.allocate(8 * arrays.length)];
    arrays.forEach((address, index) => k.store(wordTable, index, address));
    const found = k.call(runtime("locateGroups"), context, ...block.wanted, wordTable, hashes, records);
    k.when(k.compare("eq", found, 0), () => this.lookUpRows(block, hashes, records));
  }

  /** Replaces the slot where each row's search starts by its record. */
  private lookUpRows(block: Block, hashes: Value, records: Value): void {
    const { frame } = block;
    const { k, context } = frame;
    const { sink, layout, states } = this;
    const strings = sink.strings.map(({ value }) => value);
    const table = new GroupTable(frame, sink, layout);
    block.scanRows(
      sink.words.map(({ value }) => value),
      () => ({
        visit(words, { row, ordinal, continueIf }) {
          const upcoming = k.load("i64", records, k.add(ordinal, PREFETCH_DISTANCE));
          for (let offset = 0; offset < layout.bytes + 63; offset += 64)
            k.prefetch(k.add(upcoming, Math.min(offset, layout.bytes - 1)));

          const hash = k.load("i64", hashes, ordinal);
          continueIf(k.compare("eq", hash, 0));
          const key: Key = {
            hash,
            words,
            string: (index) => frame.evaluate([strings[index]!], block.arrays.at(row, 1))[0]!,
          };
          const record = table.findOrInsert(k.load("i64", records, ordinal), key, (created) => {
            sink.strings.forEach(({ field }, index) =>
              k.when(table.isLong(key, index), () =>
                layout.write(k, created, field, keepString(frame, key.string(index))),
              ),
            );
            states.initialize(frame, created);
            table.register(created, key);
          });
          k.store(records, ordinal, record);
        },
      }),
    );
    k.invoke(runtime("rememberGroups"), context, block.wanted[1], records);
  }

  /** For groups that the runtime keeps in an array. */
  private defineCombine(): void {
    this.stage.defineEntry("Combine", [], (frame, [targets, sources, count]) => {
      const { k } = frame;
      k.range(0, count, 1, (index) =>
        this.states.merge(frame, k.load("i64", targets, index), k.load("i64", sources, index)),
      );
    });
  }

  private merge(frame: Frame, records: Value, count: Value): void {
    const { k } = frame;
    const { sink, layout, states } = this;
    const table = new GroupTable(frame, sink, layout);
    k.range(0, count, 1, (index) => {
      const other = k.load("i64", records, index);
      const key: Key = {
        hash: k.load("i64", other),
        words: sink.words.map(({ field }) => layout.read(k, other, field)),
        string: (string) => layout.read(k, other, sink.strings[string]!.field),
      };
      const record = table.findOrInsert(table.homeOf(key.hash), key, (created) => {
        sink.strings.forEach(({ field }, string) => layout.write(k, created, field, key.string(string)));
        states.initialize(frame, created);
        table.countGroup();
      });
      states.merge(frame, record, other);
    });
  }
}

export function groupSink(stage: Stage, source: Source, sink: AggregateSink): SinkCode {
  return new GroupSink(stage, source, sink);
}
