import { originOf, type Origin } from "../../../ir/origins.js";
import { upstreamsOf } from "../../../ir/pipeline/traverse.js";
import type { OperatorSpec, RowEstimate } from "../../../runtime/contract/manifest.js";
import type { Profile, ProfileNode } from "../../../runtime/profiling/types.js";
import { notesOn } from "../../cli/format-profile.js";
import type { Explanation } from "../explanation.js";

/** A node of the page's graph. */
export interface PipelineView {
  readonly id: number;
  readonly label: string;
  readonly inputs: readonly number[];
  readonly operators: readonly OperatorSpec[];
  readonly estimate: RowEstimate | undefined;
  readonly device: "cpu" | "gpu";
  /** Where it runs if that is in question, and the strategies that it chose. */
  readonly notes: readonly string[];
  readonly origins: readonly Origin[];
  readonly figures: ProfileNode | undefined;
}

export function pipelineViews(explanation: Explanation, profile: Profile | undefined): PipelineView[] {
  const { program, cpu, gpu } = explanation.generated;
  return program.pipelines.map(({ source, steps, sink }, id) => {
    const { operators = [], estimate } = cpu.spec.stages[id]!;
    const figures = profile?.nodes[id];
    return {
      id,
      label: figures?.label ?? (operators.map(({ label }) => label).join(" > ") || "pass on"),
      inputs: upstreamsOf(source),
      operators,
      estimate,
      device: figures?.device ?? (gpu?.stages[id]?.on === "gpu" ? "gpu" : "cpu"),
      notes: figures ? notesOn(figures) : gpu ? [explanation.placementOf(id)] : [],
      origins: [...[source, ...steps, sink].map(originOf), ...operators.map(({ position }) => position)].filter(
        (each) => each !== undefined,
      ),
      figures,
    };
  });
}
