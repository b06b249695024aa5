import type { QuerySpec } from "../contract/manifest.js";
import { obstaclesOf, ptxSymbol, type Placement } from "../contract/placement.js";
import { FuseqError } from "../errors.js";
import type { Addon, NativeGpuOptions, NativeRun } from "./addon.js";
import type { DeviceReport, PipelineReport } from "./device-report.js";
import type { RunOptions } from "./options.js";

/** With fewer, the CPU is done in about the time that it takes to open a device. */
const LEAST_GPU_ROWS = 1 << 20;
const NOTHING_MOVED = { launches: 0, bytesUp: 0, bytesDown: 0 };

export const driverLibrary = (): string => process.env.FUSEQ_CUDA_DRIVER || "libcuda.so.1";

/** Where the pipelines of one run go. */
export class DeviceChoice {
  /** Why all of it runs on the CPU. */
  private reason: string | undefined;
  private name: string | undefined;
  private isReported = false;

  constructor(
    private readonly addon: Addon,
    private readonly query: QuerySpec,
    private readonly options: RunOptions,
  ) {
    const { device = "cpu" } = options;
    if (device === "cpu") this.reason = 'the device is "cpu"';
    else if (!query.gpu) this.giveUp("this artifact has no GPU code. Build it with --target cpu,cuda");
    else if (device === "gpu" && obstaclesOf(query.gpu).length > 0) this.giveUp(obstaclesOf(query.gpu).join("; "));
  }

  get needsSizes(): boolean {
    return this.options.device === "auto" && this.reason === undefined;
  }

  /** `rows` are those of all inputs. It gives a promise only if it must look for a device. */
  choose(rows: number): Promise<void> | undefined {
    const { gpu, tuning } = this.options;
    if (this.needsSizes && rows < (tuning?.leastGpuRows ?? LEAST_GPU_ROWS)) this.reason = "the input is small";
    if (this.reason !== undefined || (this.needsSizes && !this.hasGpuStages)) return undefined;
    return this.addon.findGpu(driverLibrary(), gpu?.device ?? 0).then(({ name, problem }) => {
      if (problem !== undefined) this.giveUp(problem);
      this.name = name;
    });
  }

  /** Undefined if nothing runs on the GPU. */
  nativeOptions(): NativeGpuOptions | undefined {
    if (!this.usesGpu) return undefined;
    const { gpu: { device = 0, memoryLimit, timed = false } = {}, tuning = {} } = this.options;
    const { stages } = this;
    const limit = memoryLimit === undefined ? undefined : Math.min(memoryLimit, Number.MAX_SAFE_INTEGER);
    const symbol = ptxSymbol(this.query.gpu!.code!);
    return { library: driverLibrary(), device, memoryLimit: limit, timed, tuning, ptxSymbol: symbol, stages };
  }

  /** The run must be paused. */
  report(run: NativeRun, hasSucceeded: boolean): void {
    const onReport = this.options.gpu?.onReport;
    if (!onReport || this.isReported) return;
    this.isReported = true;
    onReport(this.describe(run, hasSucceeded));
  }

  describe(run: NativeRun, hasSucceeded: boolean): DeviceReport {
    const figures = this.usesGpu ? this.addon.gpuFigures(run, hasSucceeded) : undefined;
    const pipelines = this.query.stages.map(({ forwards }, index): PipelineReport => {
      const placement = this.stages[index];
      if (forwards) return { on: "none", ...NOTHING_MOVED };
      const reason = placement?.on === "cpu" ? placement.reason : this.reason;
      if (reason !== undefined) return { on: "cpu", reason, ...NOTHING_MOVED };
      return { on: "gpu", ...(figures?.stages[index] ?? NOTHING_MOVED) };
    });
    const { peakBytes = 0, spans = [] } = figures ?? {};
    return { device: figures && this.name, pipelines, peakBytes, spans };
  }

  private get stages(): Placement[] {
    const isAuto = this.options.device === "auto";
    return (this.query.gpu?.stages ?? []).map((stage) =>
      isAuto && stage.on === "gpu" && stage.drawback ? { on: "cpu", reason: stage.drawback } : stage,
    );
  }

  private get hasGpuStages(): boolean {
    return this.stages.some(({ on }) => on === "gpu");
  }

  private get usesGpu(): boolean {
    return this.name !== undefined && this.hasGpuStages;
  }

  private giveUp(reason: string): void {
    if (this.options.device === "gpu") throw deviceError(this.query, reason);
    this.reason = reason;
  }
}

export function deviceError({ name }: QuerySpec, cause: string): FuseqError {
  return new FuseqError("FUSEQ_DEVICE", `Query ${JSON.stringify(name)} cannot run on the GPU: ${cause}`);
}
