export interface PipelineReport {
  /** One that only passes columns on runs nowhere. */
  readonly on: "gpu" | "cpu" | "none";
  /** Why it ran on the CPU. */
  readonly reason?: string | undefined;
  readonly launches: number;
  /** To the device. */
  readonly bytesUp: number;
  readonly bytesDown: number;
}

/** One operation of a stream, as events timed it. */
export interface DeviceSpan {
  readonly activity: "upload" | "kernel" | "download" | "copy" | "fill";
  /** Empty but for a kernel. */
  readonly kernel: string;
  readonly pipeline: number;
  readonly stream: number;
  readonly bytes: number;
  /** In milliseconds, from the run's first use of the device. */
  readonly start: number;
  readonly duration: number;
}

export interface DeviceReport {
  /** The name of the GPU, if one was used. */
  readonly device: string | undefined;
  /** Numbered as by `fuseq explain`. */
  readonly pipelines: readonly PipelineReport[];
  /** The most device memory that the run held. */
  readonly peakBytes: number;
  /** Empty unless the run was `timed` and has succeeded. */
  readonly spans: readonly DeviceSpan[];
}
