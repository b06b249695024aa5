import type { KernelModule } from "../ir/kernel/nodes.js";
import { at, originOf } from "../ir/origins.js";
import type { Pipeline, Program, Sink } from "../ir/pipeline/nodes.js";
import { checksOf, exprsOfPipeline, exprsOfSink } from "../ir/pipeline/traverse.js";
import type { Check } from "../ir/plan/nodes.js";
import { exprsOfDefinitions } from "../ir/plan/parts.js";
import type { FailureSite, QuerySpec } from "../runtime/contract/manifest.js";
import type { GpuStageSpec, PassSpec, Placement } from "../runtime/contract/placement.js";
import { ChunkSource } from "./chunk.js";
import { GpuStage } from "./frame.js";
import { hashJoin } from "./join/index.js";
import { whyNotOnDevice } from "./library/reasons.js";
import { Obstacle } from "./obstacle.js";
import { SINKS } from "./operators.js";
import { gpuModule } from "./primitives/index.js";
import { Pass, type RowSource } from "./rows.js";
import { defineCollect } from "./sinks/collect.js";
import type { SinkGenerator } from "./sinks/sink.js";

export interface GpuProgram {
  /** It has no function if no pipeline runs on the GPU. */
  readonly kernels: KernelModule;
  readonly stages: readonly Placement[];
  /** Those of the CPU's code, then its own. */
  readonly sites: readonly FailureSite[];
}

function defineOutput(stage: GpuStage, sink: Sink, records: RowSource): PassSpec {
  const steps = [{ kind: "guard", checks: checksOf(sink) }] as const;
  const pass = new Pass(stage, "Output", records, steps, exprsOfDefinitions(sink.outputs));
  defineCollect(pass, "Output", sink.outputs);
  return pass.spec;
}

function generateStage(stage: GpuStage, pipeline: Pipeline): GpuStageSpec {
  const { source, steps, sink } = pipeline;
  const generateSink = SINKS[sink.kind] as SinkGenerator<Sink["kind"]> | undefined;
  if (!generateSink) throw new Obstacle(`there is no GPU code for ${sink.kind}s`);
  const join = source.kind === "join" ? at(originOf(source), () => hashJoin(stage, source)) : undefined;
  const chunk = join ? undefined : new ChunkSource(source.columns, source.position, exprsOfPipeline(pipeline));
  const input = new Pass(stage, "Input", join?.rows ?? chunk!, steps, exprsOfSink(sink));
  const { spec, records, drawback } = generateSink(input, sink, pipeline);
  const output = records && defineOutput(stage, sink, records);
  return { reads: chunk?.finish(stage) ?? [], join: join?.spec, input: input.spec, sink: spec, output, drawback };
}

/** Generates the pipeline into a module that is thrown away, so that one which fails leaves nothing behind. */
function obstacleOf(pipeline: Pipeline, index: number): string | undefined {
  const module = gpuModule();
  try {
    generateStage(new GpuStage(index, module, () => 0), pipeline);
    return whyNotOnDevice(module.finish());
  } catch (error) {
    if (error instanceof Obstacle) return error.message;
    throw error;
  }
}

/** Places each pipeline, and generates those that can run on the GPU. `cpu` describes the program's CPU code. */
export function generateGpuProgram({ pipelines }: Program, cpu: Pick<QuerySpec, "stages" | "sites">): GpuProgram {
  const module = gpuModule();
  const sites = [...cpu.sites];
  const siteOf = ({ name, position }: Check): number => sites.push({ name, position }) - 1;
  const stages = pipelines.map((pipeline, index): Placement => {
    if (cpu.stages[index]!.forwards) return { on: "none" };
    const reason = obstacleOf(pipeline, index);
    if (reason !== undefined) return { on: "cpu", reason };
    const stage = new GpuStage(index, module, siteOf);
    return { on: "gpu", ...at(originOf(pipeline.sink), () => generateStage(stage, pipeline)) };
  });
  return { kernels: module.finish(), stages, sites };
}
