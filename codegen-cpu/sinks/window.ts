import { not, or, readColumn } from "../../ir/expr/build.js";
import { runtime } from "../../ir/lower/abi.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { VALUE_STORAGE } from "../../ir/lower/storage.js";
import { storedOf, type Leaders, type WindowSink } from "../../ir/pipeline/sinks/window.js";
import { fieldsOf } from "../../ir/pipeline/traverse.js";
import { newField } from "../../ir/pipeline/words.js";
import type { Block } from "../block.js";
import type { Stage } from "../frame.js";
import { carries } from "../windows/carry.js";
import { SurveyLayout } from "../windows/piece.js";
import { tailBytesOf } from "../windows/slide.js";
import { defineWalk } from "../windows/walk.js";
import { defineOutput } from "./emit.js";
import { questionSettings } from "./settings.js";
import type { SinkCode } from "./sink.js";
import { keySpecs, writeRecords } from "./sort.js";

/** Drops rows that enough others of their partition are known to precede, before their other columns are loaded. */
function keepLeaders(block: Block, { limit, partition, isExact, order }: Leaders): void {
  const { frame } = block;
  const { k } = frame;
  block.settle();
  const arrays = block.materialize([...partition, order].map((word) => [word, VALUE_STORAGE.int]));
  const [words, address] = [frame.allocate(8 * arrays.length), frame.allocateArray(1)];
  arrays.forEach((array, index) => k.store(words, index, array));
  const [count] = frame.evaluate([limit], block.arrays.at(k.i64(0), 1));
  k.invoke(runtime("admitLeaders"), frame.context, ...block.wanted, words, partition.length, count!, address);
  const admitted = readColumn(newField("admitted", "bool"));
  block.arrays.add(admitted, { address, storage: VALUE_STORAGE.bool });
  block.narrow([or(admitted, not(isExact))], ([passes]) => passes!);
}

export function windowSink(stage: Stage, sink: WindowSink): SinkCode {
  const layout = new RecordLayout(fieldsOf(sink));
  const surveys = new SurveyLayout(sink.passes);
  defineWalk(stage, sink, layout, surveys);
  defineOutput(stage, sink, ({ k }, record, { column }) => layout.read(k, record, column));
  const keys = keySpecs(layout, [...sink.partition, ...sink.order]);
  const questions = surveys.questions.flatMap((pass) => questionSettings(layout, pass));
  const tailBytes = Math.max(0, ...sink.passes.map(tailBytesOf));
  const storedStrings = storedOf(sink).filter(({ field }) => field.type.kind === "string").length;
  const settings = [
    sink.partition.length,
    surveys.bytes,
    tailBytes,
    storedStrings,
    Number(!sink.anyOrder),
    Number(carries(sink)),
  ];
  return {
    spec: { kind: "window", keys, settings: [...settings, ...questions], ...layout.spec },
    consume(block) {
      if (sink.leaders) keepLeaders(block, sink.leaders);
      writeRecords(block, layout, storedOf(sink), runtime("appendWindowRecords"));
    },
  };
}
