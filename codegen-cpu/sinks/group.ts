import type { ColumnRead } from "../../ir/expr/node.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { readField, runtime } from "../../ir/lower/abi.js";
import { hashWords } from "../../ir/lower/hash.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { makeString } from "../../ir/lower/string-value.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import type { Block } from "../block.js";
import type { Frame, Stage } from "../frame.js";
import { defineOutput, PREFETCH_DISTANCE } from "./emit.js";
import { foldFewGroups } from "./few-groups.js";
import { FoldStates } from "./fold-state.js";
import { GroupTable, type Key } from "./group-table.js";
import { keepString, readFoldField } from "./record-strings.js";
import type { SinkCode } from "./sink.js";

/** An aggregate with keys: each thread has a hash table, and they merge partition by partition. */
class GroupSink implements SinkCode {
  private readonly layout: RecordLayout;
  private readonly states: FoldStates;

  constructor(
    stage: Stage,
    private readonly sink: AggregateSink,
  ) {
    this.layout = new RecordLayout(fieldsOf(sink));
    this.states = new FoldStates(this.layout, sink.folds);
    stage.defineEntry("Merge", [], (frame, [records, count]) => this.merge(frame, records, count));
    defineOutput(stage, sink, ({ k }, record, read) => this.readOutputField(k, record, read));
  }

  get spec(): SinkCode["spec"] {
    return { kind: "group", ...this.layout.spec };
  }

  consume(block: Block): void {
    const { k } = block.frame;
    const { sink, layout, states } = this;
    block.settle();
    block.compute([...sink.words.map(({ value }) => value), ...states.exprs]);
    if (!block.hasVectorForm(states.exprs)) return this.lookUpRows(block);
    k.when(k.not(foldFewGroups(block, sink, layout, states)), () => this.lookUpRows(block));
  }

  /** Hashes the whole block first, so that each lookup can ask for the memory of a later one. */
  private lookUpRows(block: Block): void {
    const { frame } = block;
    const { k, context } = frame;
    const { sink, layout, states } = this;
    const words = sink.words.map(({ value }) => value);
    const strings = sink.strings.map(({ value }) => value);
    const count = block.wanted[1];

    const hashes = frame.allocateArray(8);
    const seed = readField(k, frame.state(), "GroupTable", "seed");
    block.scan(words, () => ({ visit: (values, { row }) => k.store(hashes, row, hashWords(k, seed, values)) }));
    block.compute(strings);
    k.invoke(runtime("reserveGroups"), context, count);

    const table = new GroupTable(frame, sink, layout, { partition: false });
    block.scanRows([...words, ...states.exprs], () => ({
      visit(values, { row, ordinal }) {
        const ahead = block.rowAt(k.min(k.add(ordinal, PREFETCH_DISTANCE), k.sub(count, 1)));
        const upcoming = table.homeOf(k.load("i64", hashes, ahead));
        k.prefetch(upcoming);
        k.prefetch(k.add(upcoming, layout.bytes - 1));

        const key: Key = {
          hash: k.load("i64", hashes, row),
          words: values.slice(0, words.length),
          string: (index) => frame.evaluate([strings[index]!], block.arrays.at(row, 1))[0]!,
        };
        const record = table.findOrInsert(key, (created) => {
          sink.strings.forEach(({ field }, index) =>
            k.when(table.isLong(key, index), () =>
              layout.write(k, created, field, keepString(frame, key.string(index))),
            ),
          );
          states.initialize(frame, created);
          table.register(created, key);
        });
        states.update(frame, record, values.slice(words.length));
      },
    }));
  }

  private merge(frame: Frame, records: Value, count: Value): void {
    const { k } = frame;
    const { sink, layout, states } = this;
    const table = new GroupTable(frame, sink, layout, { partition: true });
    k.range(0, count, 1, (index) => {
      const other = k.load("i64", records, index);
      const key: Key = {
        hash: k.load("i64", other),
        words: sink.words.map(({ field }) => layout.read(k, other, field)),
        string: (string) => layout.read(k, other, sink.strings[string]!.field),
      };
      const record = table.findOrInsert(key, (created) => {
        sink.strings.forEach(({ field }, string) => layout.write(k, created, field, key.string(string)));
        states.initialize(frame, created);
      });
      states.merge(frame, record, other);
    });
  }

  private readOutputField(k: Builder, record: Value, read: ColumnRead): Value {
    const { layout } = this;
    const key = this.sink.strings.find(({ field }) => field === read.column);
    if (!key) return readFoldField(k, layout, record, read);
    const word = layout.read(k, record, key.word);
    const short = makeString(k, layout.addressOf(k, record, key.word), k.lshr(word, 56));
    return k.select(k.compare("lt", word, 0), layout.read(k, record, key.field), short);
  }
}

export function groupSink(stage: Stage, sink: AggregateSink): SinkCode {
  return new GroupSink(stage, sink);
}
