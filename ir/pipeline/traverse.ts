import type { Column, Expr } from "../expr/node.js";
import type { Check } from "../plan/nodes.js";
import { exprsOfChecks, exprsOfDefinitions, printDefinition, printLimit } from "../plan/parts.js";
import type { Pipeline, Sink, Source, Step } from "./nodes.js";
import { aggregate } from "./sinks/aggregate.js";
import type { SinkShape } from "./sinks/shape.js";
import { sort } from "./sinks/sort.js";
import { window } from "./sinks/window.js";

const SHAPES: { readonly [Kind in Sink["kind"]]: SinkShape<Extract<Sink, { kind: Kind }>> } = {
  collect: {
    rowExprs: ({ outputs }) => exprsOfDefinitions(outputs),
    describe: ({ outputs, limit }, printer, print) => [
      `collect${printLimit(limit)}`,
      ...outputs.map((each) => printDefinition(printer, print, each)),
    ],
  },
  aggregate,
  sort,
  window,
};

export function shapeOf({ kind }: Sink): SinkShape<Sink> {
  return SHAPES[kind] as SinkShape<Sink>;
}

/** What a step evaluates when no row fails. */
export function hotExprsOfStep(step: Step): Expr[] {
  if (step.kind === "filter") return [step.predicate];
  return step.kind === "guard" ? step.checks.map(({ when }) => when) : [...step.values];
}

export function exprsOfStep(step: Step): Expr[] {
  return step.kind === "guard" ? exprsOfChecks(step.checks) : hotExprsOfStep(step);
}

export function exprsOfSink(sink: Sink): Expr[] {
  return shapeOf(sink).rowExprs(sink);
}

export function fieldsOf(sink: Sink): Column[] {
  return shapeOf(sink).fields?.(sink) ?? [];
}

export function checksOf(sink: Sink): readonly Check[] {
  return shapeOf(sink).checks?.(sink) ?? [];
}

/** What a sink that has records evaluates for each that it gives out. */
export function recordExprsOf(sink: Sink): Expr[] {
  return [...exprsOfDefinitions(sink.outputs), ...exprsOfChecks(checksOf(sink))];
}

/** The pipelines that a source reads. */
export function upstreamsOf(source: Source): readonly number[] {
  if (source.kind === "join") return [source.left.pipeline, source.right.pipeline];
  if (source.kind === "repeat" || source.kind === "mapped") return [source.pipeline];
  return source.kind === "pipelines" ? source.indexes : [];
}

/** What a source evaluates before a row counts as one of its own. */
export function exprsOfSource(source: Source): Expr[] {
  return source.kind === "join" ? [source.condition, ...exprsOfChecks(source.checks)] : [];
}

/** What a pipeline evaluates on the rows of its source. */
export function exprsOfPipeline({ steps, sink }: Pipeline): Expr[] {
  return [...steps.flatMap(exprsOfStep), ...exprsOfSink(sink)];
}
