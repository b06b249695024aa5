import type { Expr } from "../ir/expr/node.js";
import { ModuleBuilder } from "../ir/kernel/builder.js";
import { instructionsOf, type KernelModule } from "../ir/kernel/nodes.js";
import { verifyKernels } from "../ir/kernel/verify.js";
import { runtime } from "../ir/lower/abi.js";
import type { Pipeline, Program } from "../ir/pipeline/nodes.js";
import { exprsOfSink, exprsOfStep } from "../ir/pipeline/traverse.js";
import type { Check } from "../ir/plan/nodes.js";
import type { QuerySpec, StageSpec, TableSpec } from "../runtime/contract/manifest.js";
import { Block } from "./block.js";
import { Stage } from "./frame.js";
import { collectSink } from "./sinks/collect.js";
import { groupSink } from "./sinks/group.js";
import { reduceSink } from "./sinks/reduce.js";
import type { SinkCode } from "./sinks/sink.js";
import { sortSink } from "./sinks/sort.js";
import { windowSink } from "./sinks/window.js";
import { runStep } from "./steps.js";
import type { CpuTarget } from "./targets.js";

export interface GeneratedProgram {
  readonly kernels: KernelModule;
  /** The same for every target. */
  readonly spec: Omit<QuerySpec, "code">;
}

function exprsOf({ steps, sink }: Pipeline): Expr[] {
  return [...steps.flatMap(exprsOfStep), ...exprsOfSink(sink)];
}

function sinkOf(stage: Stage, pipeline: Pipeline, isLast: boolean): SinkCode {
  const { sink } = pipeline;
  if (sink.kind === "collect") return collectSink(pipeline, sink, isLast);
  if (sink.kind === "sort") return sortSink(stage, sink);
  if (sink.kind === "window") return windowSink(stage, sink);
  return sink.words.length > 0 ? groupSink(stage, sink) : reduceSink(stage, sink);
}

/** Generates the one function that takes a morsel through all of a pipeline, a block at a time. */
function generatePipeline(stage: Stage, pipeline: Pipeline, isLast: boolean): Omit<StageSpec, "source"> {
  const { source, steps } = pipeline;
  const sink = sinkOf(stage, pipeline, isLast);
  stage.defineEntry("Consume", exprsOf(pipeline), (frame) => {
    const { k } = frame;
    k.loop((blocks) => {
      const rowCount = k.call(runtime("nextBlock"), frame.context);
      blocks.breakIf(k.compare("eq", rowCount, 0));
      const block = new Block(frame, source, rowCount, blocks);
      for (const step of steps) runStep(block, step);
      sink.consume(block);
    });
  });
  return {
    inputs: source.columns.map(({ type }) => type),
    outputs: pipeline.sink.outputs.map(({ column }) => column.type),
    sink: sink.spec,
    scratchBytes: stage.scratchBytes,
  };
}

export function generateProgram({ name, parameters, pipelines, result }: Program, target: CpuTarget): GeneratedProgram {
  const module = new ModuleBuilder();
  const checks: Check[] = [];
  const tables: TableSpec[] = [];

  function sourceSpec({ source }: Pipeline): StageSpec["source"] {
    if (source.kind === "pipeline") return { stage: source.index };
    const { name, columns } = source.table;
    const reads = source.columns.map((column) => columns.findIndex((field) => field.name === column.name));
    return { table: tables.push({ name, columns, reads }) - 1 };
  }

  const stages = pipelines.map((pipeline, index) => ({
    source: sourceSpec(pipeline),
    ...generatePipeline(new Stage(index, target, module, checks), pipeline, index === pipelines.length - 1),
  }));
  const kernels = module.finish();
  verifyKernels(kernels);
  const spec = {
    name,
    parameters: parameters.map(({ name, type }) => ({ name, type })),
    tables,
    stages,
    result,
    sites: checks.map(({ name, position }) => ({ name, position })),
    loops: kernels.functions.some(({ body }) => instructionsOf(body).some(({ action }) => action.op === "poll")),
  };
  return { kernels, spec };
}
