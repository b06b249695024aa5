import type { Pipeline, Sink } from "../../ir/pipeline/nodes.js";
import type { GpuOperatorSpec } from "../../runtime/contract/placement.js";
import type { Pass, RowSource } from "../rows.js";

export interface SinkCode {
  readonly spec: GpuOperatorSpec;
  /**
   * Its records, in the order of the result, whose rows give the sink's fields. The stage takes them through the
   * sink's `checks` and `outputs`. A sink has none if it gives rows as they come, or the host finishes it.
   */
  readonly records?: RowSource;
  /** See `GpuStageSpec`. */
  readonly drawback?: string | undefined;
}

/** Defines a sink's kernels: over rows with `input.defineKernel`, and others with `input.stage`. It may throw an `Obstacle`. */
export type SinkGenerator<Kind extends Sink["kind"]> = (
  input: Pass,
  sink: Extract<Sink, { kind: Kind }>,
  pipeline: Pipeline,
) => SinkCode;
