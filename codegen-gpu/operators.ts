// The one place where sinks and joins are registered. Their native halves are in runtime/native/gpu/operators.cc.
import type { JoinSource, Pipeline, Sink } from "../ir/pipeline/nodes.js";
import type { GpuOperatorSpec } from "../runtime/contract/placement.js";
import type { GpuStage } from "./frame.js";
import type { RowSource } from "./rows.js";
import { collectSink } from "./sinks/collect.js";
import type { SinkGenerator } from "./sinks/sink.js";

export interface JoinCode {
  readonly spec: GpuOperatorSpec;
  /** The joined rows that its native half has listed. They give the source's columns and its position. */
  readonly rows: RowSource;
}

/** Defines the kernels that build and probe, and that apply the join's condition and checks. It may throw an `Obstacle`. */
export type JoinGenerator = (stage: GpuStage, source: JoinSource, pipeline: Pipeline) => JoinCode;

export const SINKS: { readonly [Kind in Sink["kind"]]?: SinkGenerator<Kind> } = {
  collect: collectSink,
};

export const SOURCES: { readonly join?: JoinGenerator } = {};
