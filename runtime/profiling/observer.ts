import type { QuerySpec, StageSpec } from "../contract/manifest.js";
import type { Addon, NativeRecording, NativeRun } from "../execution/addon.js";
import type { DeviceReport } from "../execution/device-report.js";
import type { DeviceChoice } from "../execution/device.js";
import { DEFAULT_THREADS, type RunOptions } from "../execution/options.js";
import { warn } from "./trace-output.js";
import type { ObservedNode, ObservedRun } from "./trace-types.js";
import type { ClusterFigures, NodeMemory, NodeSizes, NodeTimes, RunTimes, Span, Strategy } from "./types.js";

export type Wanted = Omit<NativeRecording, "elapsed">;
type Writable<Fields> = { -readonly [Name in keyof Fields]: Fields[Name] };

/** A profile with only the figures that were wanted. It has no nodes if the run failed before it was opened. */
export interface Observed {
  readonly run: ObservedRun;
  readonly nodes: readonly ObservedNode[];
  readonly spans: readonly Span[];
}

/** What the addon's `figures` gives. */
interface NativeFigures extends Pick<RunTimes, "outputWait" | "writeBusy">, NodeMemory {
  readonly rows: number;
  readonly threads: number;
  readonly stages: readonly {
    readonly time?: NodeTimes;
    readonly size?: NodeSizes;
    readonly peakBytes?: number;
    readonly spilledBytes?: number;
    readonly strategies: Strategy[];
  }[];
  readonly spans: readonly Span[];
}

/** What the tasks of a run on a cluster have reported. Instants are on the clock of `performance.now()`. */
export interface ClusterSource {
  readonly nodes: readonly (NodeTimes & NodeSizes)[];
  describe(): ClusterFigures;
}

type Skipped = Extract<Strategy, { kind: "skipped" }>;

/** A copy, as the manifest's own is still in use. */
const inputsOf = ({ source }: StageSpec): number[] => ("stages" in source ? source.stages.slice() : []);

const labels = new WeakMap<StageSpec, string>();

function labelOf(stage: StageSpec): string {
  if (!labels.has(stage)) labels.set(stage, stage.operators?.map(({ label }) => label).join(" > ") || "pass on");
  return labels.get(stage)!;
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
  private cluster: ClusterSource | undefined;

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
    const { time, memory, size, spans } = this.wanted;
    return { time, memory, size, spans, elapsed: Math.floor(this.elapsed() * 1e6) };
  }

  watch(addon: Addon, run: NativeRun, device: DeviceChoice): void {
    this.open = { addon, run, device };
  }

  watchCluster(cluster: ClusterSource): void {
    this.cluster = cluster;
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

  /** The call ends now. This assigns rather than spreads, which in Node 20 would be much of what tracing costs. */
  summarize(): Observed {
    const { query, figures, report, wanted } = this;
    const threads = figures?.threads ?? this.options?.threads;
    const run: Writable<ObservedRun> = {
      query: query.name,
      position: query.position,
      startedAt: this.startedAt,
      threads: typeof threads === "number" ? threads : DEFAULT_THREADS,
    };
    const nodes = figures?.stages.map((_, id) => this.nodeOf(id)) ?? [];
    if (report?.device !== undefined) run.gpu = { name: report.device, peakBytes: report.peakBytes };
    if (this.cluster) run.cluster = this.cluster.describe();
    if (wanted.time) {
      run.duration = this.elapsed();
      run.busy = nodes.reduce((sum, node) => sum + node.busy!, 0);
      run.inputWait = nodes.reduce((sum, node) => sum + node.inputWait!, 0);
      run.outputWait = figures?.outputWait ?? 0;
      run.writeBusy = figures?.writeBusy ?? 0;
    }
    if (wanted.memory) run.peakBytes = figures?.peakBytes ?? 0;
    if (wanted.size) run.rows = figures?.rows ?? 0;
    return { run, nodes, spans: figures?.spans ?? [] };
  }

  private elapsed(): number {
    return this.began === undefined ? 0 : performance.now() - this.began;
  }

  private nodeOf(id: number): ObservedNode {
    const stage = this.query.stages[id]!;
    const { time, size, peakBytes, spilledBytes, strategies } = this.figures!.stages[id]!;
    const placed = this.report?.pipelines[id];
    const device = placed?.on === "gpu" ? "gpu" : "cpu";
    const node: Writable<ObservedNode> = { id, label: labelOf(stage), inputs: inputsOf(stage), device, strategies };
    if (stage.estimate) node.estimate = stage.estimate;
    if (placed?.reason !== undefined) node.deviceReason = placed.reason;
    if (placed?.on === "gpu") {
      node.gpu = { launches: placed.launches, bytesUp: placed.bytesUp, bytesDown: placed.bytesDown };
      if (stage.sink.kind === "group") strategies.push({ kind: "group", form: "hash" });
    }
    if (this.skipped[id]) strategies.unshift(...Object.values(this.skipped[id]));
    if (stage.sink.kind === "sort" && stage.sink.limit !== undefined) strategies.push({ kind: "topK" });
    if (peakBytes !== undefined) node.peakBytes = peakBytes;
    if (spilledBytes !== undefined) node.spilledBytes = spilledBytes;
    return this.cluster ? this.withTasks(node, this.cluster) : Object.assign(node, time, size);
  }

  /** The run in this process only took the result, so a node's figures are the sums over its tasks. */
  private withTasks(node: ObservedNode, cluster: ClusterSource): ObservedNode {
    const { start, end, busy, inputWait, ...size } = cluster.nodes[node.id]!;
    const time = { ...(end !== undefined && { start: start! - this.began!, end: end - this.began! }), busy, inputWait };
    return { ...node, strategies: [], ...(this.wanted.time && time), ...(this.wanted.size && size) };
  }
}
