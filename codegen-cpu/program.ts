import { isDeepStrictEqual } from "node:util";
import { ModuleBuilder } from "../ir/kernel/builder.js";
import { instructionsOf, type KernelModule } from "../ir/kernel/nodes.js";
import { verifyKernels } from "../ir/kernel/verify.js";
import { runtime } from "../ir/lower/abi.js";
import { markArena } from "../ir/lower/arena.js";
import { at, originOf } from "../ir/origins.js";
import { cutProgram } from "../ir/pipeline/cut/index.js";
import type { Pipeline, Program } from "../ir/pipeline/nodes.js";
import { exprsOfPipeline } from "../ir/pipeline/traverse.js";
import type { Check } from "../ir/plan/nodes.js";
import { ensure } from "../ir/verify.js";
import type { QuerySpec, StageSpec } from "../runtime/contract/manifest.js";
import { Block } from "./block.js";
import { Stage } from "./frame.js";
import { defineMatch } from "./join-condition.js";
import { defineMayMatch } from "./may-match.js";
import { splitSieve } from "./sieve.js";
import { collectSink, forwardsOf } from "./sinks/collect.js";
import { groupSink } from "./sinks/group.js";
import { reduceSink } from "./sinks/reduce.js";
import type { SinkCode } from "./sinks/sink.js";
import { sortSink } from "./sinks/sort.js";
import { windowSink } from "./sinks/window.js";
import { SourceSpecs } from "./source-spec.js";
import { runStep } from "./steps.js";
import type { CpuTarget } from "./targets.js";

export interface GeneratedProgram {
  readonly kernels: KernelModule;
  readonly spec: Omit<QuerySpec, "code">;
}

function sinkOf(stage: Stage, pipeline: Pipeline, isLast: boolean): SinkCode {
  const { sink } = pipeline;
  if (sink.kind === "collect") return collectSink(pipeline, sink, isLast);
  if (sink.kind === "sort") return sortSink(stage, sink);
  if (sink.kind === "window") return windowSink(stage, sink);
  return sink.words.length > 0 ? groupSink(stage, pipeline.source, sink) : reduceSink(stage, sink);
}

/** Generates the one function that takes a morsel through all of a pipeline, a block at a time. */
function generatePipeline(stage: Stage, pipeline: Pipeline, sources: SourceSpecs, isLast: boolean): StageSpec {
  const { source } = pipeline;
  const takesFilters = sources.takesFilters(pipeline);
  const { steps, startSieve } = splitSieve(stage, pipeline, takesFilters);
  const sink = at(originOf(pipeline.sink), () => sinkOf(stage, pipeline, isLast));
  if (source.kind === "join") defineMatch(stage, source);
  stage.defineEntry("Consume", exprsOfPipeline({ ...pipeline, steps }), (frame) => {
    const { k } = frame;
    startSieve?.(frame);
    const releaseBlock = markArena(k, frame.context);
    k.loop((blocks) => {
      releaseBlock();
      const rowCount = k.call(runtime("nextBlock"), frame.context);
      blocks.breakIf(k.compare("eq", rowCount, 0));
      const block = new Block(frame, source, rowCount, blocks);
      if (takesFilters || startSieve) block.useRuntimeSelection();
      for (const step of steps) at(originOf(step), () => runStep(block, step));
      at(originOf(pipeline.sink), () => sink.consume(block));
    });
  });
  return {
    source: sources.of(pipeline, defineMayMatch(stage, pipeline)),
    dropsRows: pipeline.steps.some(({ kind }) => kind === "filter") || "limit" in sink.spec,
    takesFilters,
    forwards: sources.isExported(pipeline) ? undefined : forwardsOf(pipeline),
    inputs: source.columns.map(({ type }) => type),
    outputs: pipeline.sink.outputs.map(({ column }) => column.type),
    sink: sink.spec,
    scratchBytes: stage.scratchBytes,
    operators: pipeline.operators,
    estimate: pipeline.estimate,
  };
}

export function generateProgram(program: Program, target: CpuTarget): GeneratedProgram {
  const { name, position = { file: name, line: 1, column: 1 }, parameters, pipelines, result } = program;
  const module = new ModuleBuilder();
  const checks: Check[] = [];
  const sources = new SourceSpecs(pipelines);
  const stages = pipelines.map((pipeline, index) =>
    at(originOf(pipeline.source) ?? position, () =>
      generatePipeline(new Stage(index, target, module, checks), pipeline, sources, index === pipelines.length - 1),
    ),
  );
  const kernels = module.finish();
  verifyKernels(kernels);
  const spec = {
    name,
    position,
    parameters: parameters.map(({ name, type }) => ({ name, type })),
    tables: sources.tables,
    stages,
    result,
    sites: checks.map(({ name, position }) => ({ name, position })),
    loops: kernels.functions.some(({ body }) => instructionsOf(body).some(({ action }) => action.op === "poll")),
    cut: cutProgram(program),
  };
  return { kernels, spec };
}

/** One description for the code of all targets. They may differ only in their scratch memory. */
export function commonSpec(variants: readonly GeneratedProgram[]): GeneratedProgram["spec"] {
  const scratchOf = (index: number): number =>
    Math.max(...variants.map(({ spec }) => spec.stages[index]!.scratchBytes));
  const specs = variants.map(({ spec }) => ({
    ...spec,
    stages: spec.stages.map((stage, index) => ({ ...stage, scratchBytes: scratchOf(index) })),
  }));
  ensure(
    specs.every((spec) => isDeepStrictEqual(spec, specs[0])),
    "the targets disagree on what the runtime must know",
  );
  return specs[0]!;
}
