import { readColumn } from "../../ir/expr/build.js";
import type { Column } from "../../ir/expr/node.js";
import { isSameType } from "../../ir/expr/types.js";
import type { CollectSink, Pipeline, Source } from "../../ir/pipeline/nodes.js";
import type { Definition } from "../../ir/plan/nodes.js";
import { emitRows } from "./emit.js";
import { limitSpec, type SinkCode } from "./sink.js";

const readsRowsAsTheyAre = ({ kind }: Source): boolean => kind === "table" || kind === "pipelines";

/** For each output, the input column that it equals row for row, or -1. */
function aliasesOf({ source, steps }: Pipeline, { outputs }: CollectSink): number[] {
  const keepsAllRows = readsRowsAsTheyAre(source) && steps.every(({ kind }) => kind !== "filter");
  const isCopyOf = (input: Column, { column, value, valid }: Definition): boolean =>
    isSameType(input.type, column.type) && value === readColumn(input) && valid === readColumn(input, "valid");
  return outputs.map((output) => source.columns.findIndex((input) => keepsAllRows && isCopyOf(input, output)));
}

/** The input columns that a pipeline passes on, if that is all that it does. */
export function forwardsOf(pipeline: Pipeline): number[] | undefined {
  const { source, steps, sink } = pipeline;
  if (sink.kind !== "collect" || !readsRowsAsTheyAre(source) || steps.length > 0 || sink.limit !== undefined)
    return undefined;
  const aliases = aliasesOf(pipeline, sink);
  return aliases.includes(-1) ? undefined : aliases;
}

function repeatedStringsOf({ source }: Pipeline, { outputs }: CollectSink): number[] {
  const copied = new Set(outputs.map(({ value }) => value).filter(({ type }) => type === "string"));
  if (source.kind !== "repeat") return [];
  return source.stored.flatMap((column, index) => (copied.has(readColumn(column)) ? index : []));
}

export function collectSink(pipeline: Pipeline, sink: CollectSink, isResult: boolean): SinkCode {
  const { outputs, limit } = sink;
  // Only the caller's own buffers can be handed back to it.
  const aliases = isResult && pipeline.source.kind === "table" ? aliasesOf(pipeline, sink) : [];
  return {
    spec: { kind: "collect", aliases, settings: repeatedStringsOf(pipeline, sink), ...limitSpec(limit) },
    consume(block) {
      block.settle();
      emitRows(
        block.frame,
        outputs,
        (wanted) => block.materialize(wanted),
        () => block.wanted,
      );
    },
  };
}
