/** What kernels read of one column of a chunk. */
export interface ColumnUse {
  readonly values: boolean;
  readonly validity: boolean;
  /** How many words its `Entries` kernel makes for each entry of a dictionary. With none, there is no such kernel. */
  readonly derived: number;
  readonly derivingNeedsHeap: boolean;
}

/** Rows on their way through steps. */
export interface PassSpec {
  /** The bytes that a row's staged values take. It is 0 if nothing is staged, and then there is no `Evaluate` kernel. */
  readonly stagedBytes: number;
}

/** A sink or a join. `kind` names its native half, and the meaning of `settings` is up to that. */
export interface GpuOperatorSpec {
  readonly kind: string;
  readonly settings: readonly number[];
}

export interface GpuStageSpec {
  /** For each of the stage's inputs. A join packs its sides itself, and has none. */
  readonly reads: readonly ColumnUse[];
  readonly join?: GpuOperatorSpec | undefined;
  readonly input: PassSpec;
  readonly sink: GpuOperatorSpec;
  /** Of a sink that has records. */
  readonly output?: PassSpec | undefined;
  /** Why the GPU gains nothing here, so that `"auto"` takes the CPU. */
  readonly drawback?: string | undefined;
}

/** Where a pipeline can run. One that only passes columns on runs nowhere. */
export type Placement =
  ({ readonly on: "gpu" } & GpuStageSpec) | { readonly on: "cpu"; readonly reason: string } | { readonly on: "none" };

export interface GpuQuerySpec {
  /** A hash of the PTX, which also names its symbol. There is none if no pipeline runs on the GPU. */
  readonly code?: string | undefined;
  readonly stages: readonly Placement[];
}

export function ptxSymbol(code: string): string {
  return `fuseq_${code}_ptx`;
}

/** A clause for each pipeline that must run on the CPU. */
export function obstaclesOf({ stages }: GpuQuerySpec): string[] {
  return stages.flatMap((each, index) =>
    each.on === "cpu" ? `pipeline ${index} needs the CPU, as ${each.reason}` : [],
  );
}
