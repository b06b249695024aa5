import { readColumn } from "../../ir/expr/build.js";
import type { CollectSink, Pipeline } from "../../ir/pipeline/nodes.js";
import type { Definition } from "../../ir/plan/nodes.js";
import { emitRows } from "./emit.js";
import { limitSpec, type SinkCode } from "./sink.js";

export function collectSink({ source, steps }: Pipeline, { outputs, limit }: CollectSink, isResult: boolean): SinkCode {
  // Only the caller's own buffers can be handed back to it.
  const mayShare = isResult && source.kind === "table" && steps.every(({ kind }) => kind !== "filter");
  const aliasOf = ({ column, value, valid }: Definition): number =>
    source.columns.findIndex(
      (input) =>
        mayShare &&
        input.type.kind === column.type.kind &&
        value === readColumn(input) &&
        valid === readColumn(input, "valid"),
    );
  return {
    spec: { kind: "collect", aliases: outputs.map(aliasOf), ...limitSpec(limit) },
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
