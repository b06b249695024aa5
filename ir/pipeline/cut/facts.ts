// What a coordinator must know of each pipeline to leave an exchange out.
import type { PipelineCut } from "../../../runtime/contract/cut.js";
import { readColumn } from "../../expr/build.js";
import { columnsOf } from "../../expr/traverse.js";
import { isSameType } from "../../expr/types.js";
import type { Definition } from "../../plan/nodes.js";
import type { Pipeline, Sink } from "../nodes.js";
import { exprsOfState } from "../sinks/folds.js";
import { checksOf, exprsOfPipeline, upstreamsOf } from "../traverse.js";

const isSame = (a: Definition, b: Definition): boolean =>
  a.value === b.value && a.valid === b.valid && isSameType(a.column.type, b.column.type);

/** An output in terms of the source, if each row has the value of the rows that it comes from. */
function originOf(sink: Sink, output: Definition): Definition | undefined {
  if (sink.kind === "collect") return output;
  return sink.kind === "sort" ? undefined : sink.carried.find(({ to }) => isSame(to, output))?.from;
}

function canFail({ source, steps, sink }: Pipeline): boolean {
  const folds = sink.kind === "aggregate" ? sink.folds : [];
  return (
    (source.kind === "join" && source.checks.length > 0) ||
    steps.some(({ kind }) => kind === "guard") ||
    checksOf(sink).length > 0 ||
    folds.some((fold) => exprsOfState(fold).length > 0) ||
    sink.kind === "window"
  );
}

function showsOrderIn({ source, steps, sink }: Pipeline, readsPositions: boolean, showsOrderOut: boolean): boolean {
  // A check shows it by which row fails first.
  const isChecked = steps.some(({ kind }) => kind === "guard") || (source.kind === "join" && source.checks.length > 0);
  if (readsPositions || isChecked || source.kind === "mapped" || sink.kind === "window") return true;
  return sink.kind !== "aggregate" && (showsOrderOut || sink.limit !== undefined);
}

function factsOf(pipeline: Pipeline, showsOrderOut: boolean): PipelineCut {
  const { source, sink, counted } = pipeline;
  const inputs = source.columns.map((column) => ({
    column,
    value: readColumn(column),
    valid: readColumn(column, "valid"),
  }));
  const inputOf = (origin?: Definition): number => (origin ? inputs.findIndex((input) => isSame(input, origin)) : -1);
  const origins = sink.outputs.map((output) => originOf(sink, output));
  const keys = ("keys" in sink ? sink.keys : []).map((key) => ({
    input: inputOf(key),
    outputs: origins.flatMap((origin, index) => (origin && isSame(origin, key) ? index : [])),
  }));
  const readsPositions = !!counted || columnsOf(exprsOfPipeline(pipeline)).has(source.position);
  return {
    copies: origins.map(inputOf),
    ...(keys.length > 0 && { keys }),
    ...(readsPositions && { positions: counted ? "counted" : "compared" }),
    canFail: canFail(pipeline),
    showsOrderIn: showsOrderIn(pipeline, readsPositions, showsOrderOut),
    showsOrderOut,
  };
}

export function factsOfPipelines(pipelines: readonly Pipeline[]): PipelineCut[] {
  const shown = new Set([pipelines.length - 1]);
  const facts: PipelineCut[] = [];
  for (let index = pipelines.length - 1; index >= 0; index--) {
    const { source, sink } = pipelines[index]!;
    facts.push(factsOf(pipelines[index]!, shown.has(index) && !(sink.kind === "window" && sink.anyOrder)));
    if (!facts.at(-1)!.showsOrderIn) continue;
    if (source.kind !== "join") for (const upstream of upstreamsOf(source)) shown.add(upstream);
    else if (source.ordered) shown.add(source.left.pipeline);
  }
  return facts.reverse();
}
