import { libraryOf } from "../../ir/lower/abi.js";
import { readFoldField } from "../../ir/lower/aggregate-fields.js";
import { RecordLayout } from "../../ir/lower/record.js";
import type { AggregateSink } from "../../ir/pipeline/sinks/aggregate.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import { FUNCTIONS } from "../../runtime/contract/library/aggregate.js";
import type { Stage } from "../frame.js";
import { defineOutput } from "./emit.js";
import { FoldStates } from "./fold-state.js";
import { aggregateSettings, holdsPointers } from "./settings.js";
import type { SinkCode } from "./sink.js";

/** An aggregate with no key: each thread has one record. */
export function reduceSink(stage: Stage, sink: AggregateSink): SinkCode {
  const layout = new RecordLayout(fieldsOf(sink));
  const states = new FoldStates(layout, sink.folds);
  stage.defineEntry("Initialize", [], (frame) => states.initialize(frame, frame.state()));
  stage.defineEntry("Merge", [], (frame, [records, count]) =>
    frame.k.range(0, count, 1, (index) => states.merge(frame, frame.state(), frame.k.load("i64", records, index))),
  );
  defineOutput(stage, sink, ({ k }, record, read) => readFoldField(k, layout, record, read));

  return {
    spec: { kind: "reduce", settings: aggregateSettings(stage, layout, sink), ...layout.spec },
    consume(block) {
      const { frame } = block;
      const vectors = sink.folds.filter((fold) => new FoldStates(layout, [fold]).hasVectorForm(block));
      if (holdsPointers(sink)) frame.k.invoke(libraryOf(FUNCTIONS)("reviewReduction"), frame.context);
      const record = frame.state();
      // One loop each, as a loop of several would run out of registers around their calls.
      for (const fold of sink.folds.filter((each) => !vectors.includes(each))) {
        const part = new FoldStates(layout, [fold]);
        block.scanRows(part.exprs, () => ({ visit: (values) => part.update(frame, record, values) }));
      }
      const rest = new FoldStates(layout, vectors);
      if (vectors.length > 0) block.scan(rest.exprs, (lanes) => rest.visitor(frame, record, lanes));
    },
  };
}
