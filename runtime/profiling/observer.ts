import type { QuerySpec, StageSpec } from "../contract/manifest.js";
import type { Addon, NativeRecording, NativeRun } from "../execution/addon.js";
import type { DeviceReport } from "../execution/device-report.js";
import type { DeviceChoice } from "../execution/device.js";
import { DEFAULT_THREADS, type RunOptions } from "../execution/options.js";
import { warn } from "./trace-output.js";
import type { NodeFacts, NodeMemory, NodeSizes, NodeTimes, RunFacts, RunTimes, Span, Strategy } from "./types.js";

export type Wanted = Omit<NativeRecording, "elapsed">;
export type ObservedNode = NodeFacts & Partial<NodeTimes & NodeSizes & NodeMemory>;

/** A profile with only the figures that were wanted. It has no nodes if the run failed before it was opened. */
export interface Observed extends RunFacts, Partial<RunTimes & NodeMemory> {
  readonly rows?: number;
  readonly nodes: readonly ObservedNode[];
  readonly spans: readonly Span[];
}

/** What the addon's `figures` gives. */
interface NativeFigures extends Pick<RunTimes, "outputWait" | "writeBusy">, NodeMemory {
  readonly rows: number;
  readonly stages: readonly {
    readonly time?: NodeTimes;
    readonly size?: NodeSizes;
    readonly peakBytes?: number;
    readonly strategies: readonly Strategy[];
  }[];
  readonly spans: readonly Span[];
}

type Skipped = Extract<Strategy, { kind: "skipped" }>;

const inputsOf = ({ source }: StageSpec): readonly number[] => ("stages" in source ? source.stages : []);

function labelOf(stage: StageSpec): string {
  const labels = stage.operators?.map(({ label }) => label) ?? [];
  return labels.length > 0 ? labels.join(" > ") : "pass on";
}

/** Reading a device's last times can fail, which must not fail the query or keep its run open. */
function describe(device: DeviceChoice, run: NativeRun, hasSucceeded: boolean): DeviceReport {
  try {
    return device.describe(run, hasSucceeded);
  } catch {
    warn("The GPU did not give the times of a run's last operations, so they are missing.");
    return device.describe(run, false);
  }
}

/** Gathers the figures of one run. Its module is loaded only for a run that is profiled or traced. */
export class Observer {
  /** Called once the run's figures are final. */
  onClose: (() => void) | undefined;
  private readonly began: number | undefined;
  private readonly startedAt: number;
  private readonly skipped: Partial<Record<Skipped["unit"], Skipped>>[] = [];
  private open: { readonly addon: Addon; readonly run: NativeRun; readonly device: DeviceChoice } | undefined;
  private figures: NativeFigures | undefined;
  private report: DeviceReport | undefined;

  constructor(
    private readonly query: QuerySpec,
    private readonly options: RunOptions | undefined,
    private readonly wanted: Wanted,
  ) {
    this.began = wanted.time ? performance.now() : undefined;
    this.startedAt = Date.now();
  }

  /** For the run that is about to be opened. */
  recording(): NativeRecording {
    return { ...this.wanted, elapsed: Math.floor(this.elapsed() * 1e6) };
  }

  watch(addon: Addon, run: NativeRun, device: DeviceChoice): void {
    this.open = { addon, run, device };
  }

  countBounds(stage: number, unit: Skipped["unit"], mayMatch: boolean): void {
    const counts = (this.skipped[stage] ??= {});
    const { tested = 0, skipped = 0 } = counts[unit] ?? {};
    counts[unit] = { kind: "skipped", unit, tested: tested + 1, skipped: skipped + Number(!mayMatch) };
  }

  /** The run is about to be closed. One that is busy, as when the process exits, gives no figures. */
  collect(hasSucceeded: boolean): void {
    const { open } = this;
    this.open = undefined;
    if (open?.addon.isPaused(open.run)) {
      if ((this.options?.device ?? "cpu") !== "cpu") this.report = describe(open.device, open.run, hasSucceeded);
      this.figures = JSON.parse(open.addon.figures(open.run)) as NativeFigures;
    }
    this.onClose?.();
  }

  /** The call ends now. */
  summarize(): Observed {
    const { query, figures, report, wanted } = this;
    const nodes = figures?.stages.map((_, id) => this.nodeOf(id)) ?? [];
    const total = (name: "busy" | "inputWait"): number => nodes.reduce((sum, node) => sum + node[name]!, 0);
    const { outputWait = 0, writeBusy = 0, rows = 0, peakBytes = 0, spans = [] } = figures ?? {};
    const threads = this.options?.threads;
    return {
      query: query.name,
      position: query.position,
      startedAt: this.startedAt,
      threads: typeof threads === "number" ? threads : DEFAULT_THREADS,
      ...(report?.device !== undefined && { gpu: { name: report.device, peakBytes: report.peakBytes } }),
      ...(wanted.time && {
        duration: this.elapsed(),
        busy: total("busy"),
        inputWait: total("inputWait"),
        outputWait,
        writeBusy,
      }),
      ...(wanted.memory && { peakBytes }),
      ...(wanted.size && { rows }),
      nodes,
      spans,
    };
  }

  private elapsed(): number {
    return this.began === undefined ? 0 : performance.now() - this.began;
  }

  private nodeOf(id: number): ObservedNode {
    const stage = this.query.stages[id]!;
    const { time, size, peakBytes, strategies: chosen } = this.figures!.stages[id]!;
    const { on, reason, launches = 0, bytesUp = 0, bytesDown = 0 } = this.report?.pipelines[id] ?? {};
    const strategies = [...Object.values(this.skipped[id] ?? {}), ...chosen];
    if (on === "gpu" && stage.sink.kind === "group") strategies.push({ kind: "group", form: "hash" });
    if (stage.sink.kind === "sort" && stage.sink.limit !== undefined) strategies.push({ kind: "topK" });
    return {
      id,
      label: labelOf(stage),
      // The caller gets copies, as the manifest's own are still in use.
      inputs: [...inputsOf(stage)],
      operators: stage.operators?.map((operator) => ({ ...operator })) ?? [],
      ...(stage.estimate && { estimate: { ...stage.estimate } }),
      device: on === "gpu" ? "gpu" : "cpu",
      ...(on === "gpu" && { gpu: { launches, bytesUp, bytesDown } }),
      ...(reason !== undefined && { deviceReason: reason }),
      ...time,
      ...size,
      ...(peakBytes !== undefined && { peakBytes }),
      strategies,
    };
  }
}
