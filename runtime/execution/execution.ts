import { RUN_DONE, RUN_FAILED } from "../contract/abi.js";
import type { Batch } from "../contract/buffers.js";
import { DESCRIBED_SITE } from "../contract/library/regex.js";
import { TOO_LONG_SITE } from "../contract/library/text.js";
import type { FailureSite, QuerySpec, StageSpec, TableSourceSpec } from "../contract/manifest.js";
import { closeIfDropped } from "../dropped.js";
import { FuseqError, ParameterError, QueryError, StepError } from "../errors.js";
import { encodeParameters } from "../parameters.js";
import type { Observer } from "../profiling/observer.js";
import type { Pruner } from "../sources/file-format.js";
import { ownOrClassProperty } from "../values/write.js";
import type { Addon, NativeProgress, NativeRun, TableFacts } from "./addon.js";
import { encodeBounds } from "./bounds.js";
import { NOT_FROM_A_BUNDLE } from "./cluster-option.js";
import { DeviceChoice, deviceError } from "./device.js";
import { Feed } from "./feed.js";
import { importBatch } from "./import-batch.js";
import { factsOf, inputOf, Inputs } from "./inputs.js";
import { limitsOf, type Limits } from "./limits.js";
import type { Machine } from "./machine.js";
import { functionOf, mapperOf, mappersOf, MapperSource } from "./mapper.js";
import { resourceError } from "./memory-errors.js";
import { checkOptions, DEFAULT_THREADS, type GivenOptions } from "./options.js";
import type { MadeBlobs, OutletReport, OutletSpec } from "./outlets.js";
import { ProgressMeter } from "./progress.js";
import type { Subtree } from "./subtree.js";
import { isTurnOver, nextTurn } from "./turns.js";

const MORSEL_ROWS = 1 << 16;
/** A row may take any time when a lambda loops, so even small inputs are shared among threads. */
const LOOPING_MORSEL_ROWS = 1 << 12;
/** Up to this much work takes less time than the way to the pool and back. */
const INLINE_ROWS = 1 << 13;
/** A damaged file may claim any number. */
const MAX_TABLE_ROWS = 2 ** 50;
const MAPPED: TableFacts = { rows: 0, lasts: false };

export function limitOf({ sink }: StageSpec, query: QuerySpec, params: unknown): number | undefined {
  const limit = "limit" in sink ? sink.limit : undefined;
  if (typeof limit !== "object") return limit;
  const { name } = query.parameters[limit.parameter]!;
  const count = Number(ownOrClassProperty(params as object, name));
  if (count < 0) throw new ParameterError(`it is a number of rows, so it cannot be ${count}.`, name);
  return count;
}

/** What a run is for. */
export interface Call {
  /** It makes its result only as that is asked for. */
  readonly streaming: boolean;
  readonly outlet?: OutletSpec | undefined;
  readonly observer?: Observer | undefined;
}

/** One run of a query. Call `next` one at a time until it gives nothing, and `close` in every case. */
export class Execution {
  private readonly addon: Addon;
  /** It is opened once the sizes of files are known. */
  private run: NativeRun | undefined;
  private readonly open: () => NativeRun;
  private readonly feeds: (Feed | undefined)[] = [];
  private readonly inputs: Inputs;
  private readonly facts: (TableFacts | undefined)[];
  private readonly resources: Limits;
  private readonly inlineRows: number;
  private readonly meter: ProgressMeter | undefined;
  private readonly device: DeviceChoice;
  private pause: number | undefined;
  private isOnPool = false;
  private interrupt: ((reason: unknown) => void) | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly query: QuerySpec & Partial<Subtree>,
    inputs: unknown,
    private readonly options: GivenOptions = {},
    private readonly call: Call,
  ) {
    const { streaming, outlet, observer } = call;
    checkOptions(options);
    const { params, threads = DEFAULT_THREADS, tuning, onProgress } = options;
    this.resources = limitsOf(options);
    this.device = new DeviceChoice(machine.addon, query, options);
    for (const mapper of mappersOf(query)) functionOf(mapper, options.functions);
    if (options.signal?.aborted) throw options.signal.reason;
    this.meter = onProgress && new ProgressMeter(onProgress, options.signal, () => this.progress());
    if (this.meter) this.options = { ...options, signal: this.meter.signal };
    const { signal } = this.options;
    const parameters = encodeParameters(query.parameters, params);
    this.facts = query.stages.map(({ source }, stage) => {
      if (query.leaves?.[stage]) return query.leaves[stage].facts;
      if ("table" in source) return factsOf(inputOf(inputs, query.tables[source.table]!));
      return "mapper" in source ? MAPPED : undefined;
    });
    this.addon = machine.addon;
    this.inputs = new Inputs(inputs, query.tables, this.addon, signal as AbortSignal | undefined, (scan) =>
      this.addon.isFinished(
        this.run!,
        query.stages.findIndex(({ source }) => "table" in source && query.tables[source.table] === scan),
      ),
    );
    this.inlineRows = query.loops || tuning?.morselRows ? 0 : INLINE_ROWS;
    const plan = machine.planOf(query, tuning?.instructionSet);
    const limits = query.stages.map((stage) => limitOf(stage, query, params));
    this.open = () => {
      const run = this.addon.open(plan, {
        parameters,
        threads,
        morselRows: tuning?.morselRows ?? (query.loops ? LOOPING_MORSEL_ROWS : MORSEL_ROWS),
        resources: this.resources,
        streaming,
        limits,
        tables: this.facts,
        shares: query.shares,
        outlet,
        gpu: this.device.nativeOptions(),
        recording: observer?.recording(),
      });
      observer?.watch(this.addon, run, this.device);
      return run;
    };
    signal?.addEventListener("abort", this.abort);
  }

  next(): Promise<Batch | undefined> {
    return this.meter ? this.meter.during(() => this.pull()) : this.pull();
  }

  /** Undefined unless the run is open. */
  progress(): NativeProgress | undefined {
    return this.run && this.addon.progress(this.run);
  }

  report(): OutletReport {
    return this.addon.report(this.run!);
  }

  takeBlobs(): MadeBlobs {
    return this.addon.takeBlobs(this.run!);
  }

  private async pull(): Promise<Batch | undefined> {
    if (!this.run && this.inputs.hasFiles) await this.unlessAborted(this.survey());
    const choosing = this.run ? undefined : this.device.choose(this.inputRows());
    if (choosing) await this.unlessAborted(choosing);
    this.checkSignal();
    const { addon } = this;
    const run = (this.run ??= this.open());
    for (;;) {
      this.checkSignal();
      if (this.pause === RUN_FAILED) throw (this.device.report(run, false), this.failure());
      // Output goes first, as it may point into the batches that more input would replace.
      const output = this.pause === undefined ? undefined : addon.take(run);
      if (output) return importBatch(output, this.query.result, (id) => this.feeds.at(-1)!.batch(id));
      if (this.pause === RUN_DONE) return void this.device.report(run, true);

      if (this.pause !== undefined && this.pause >= 0) {
        const feed = this.feedOf(this.pause);
        const pending = feed.source.next();
        const { batches, done } = pending instanceof Promise ? await this.unlessAborted(pending) : pending;
        this.checkSignal();
        addon.push(run, this.pause, ...feed.flatten(batches), done);
      }
      const pause = addon.advance(run, isTurnOver() ? 0 : this.inlineRows);
      this.isOnPool = typeof pause !== "number";
      this.pause = typeof pause === "number" ? pause : await pause;
      this.isOnPool = false;
      // Node hands over up to a thousand pauses in one turn, for as long as the pool keeps them coming.
      if (typeof pause !== "number" && isTurnOver()) await nextTurn();
    }
  }

  /** Gives a promise only if an input takes time to close. */
  close(): Promise<unknown> | undefined {
    const { signal } = this.options;
    signal?.removeEventListener("abort", this.abort);
    this.meter?.close();
    this.call.observer?.collect(this.pause === RUN_DONE);
    if (this.run) this.addon.close(this.run);
    const closing = [...this.feeds.splice(0).map((feed) => feed?.close()), ...this.inputs.close()];
    if (!closing.some((each) => each instanceof Promise)) return undefined;
    // An iterator that never answers must not hold up an abort.
    const closed = Promise.allSettled(closing);
    return signal?.aborted ? undefined : closed;
  }

  private readonly abort = (): void => {
    this.interrupt?.(this.options.signal!.reason);
    // A paused stream may never be asked for more, so it lets go of everything now.
    if (this.isOnPool) this.addon.cancel(this.run!);
    else queueMicrotask(() => this.isOnPool || this.close());
  };

  private checkSignal(): void {
    if (this.options.signal?.aborted) throw this.options.signal.reason;
  }

  private unlessAborted<T>(delivery: Promise<T>): Promise<T> {
    if (!this.options.signal) return delivery;
    return new Promise((resolve, reject) => {
      this.interrupt = reject;
      delivery.then(resolve, reject);
      this.checkSignal();
    });
  }

  /** Joins and groups are run better for knowing the sizes of their tables. */
  private async survey(): Promise<void> {
    const { stages, tables } = this.query;
    const sizesMatter = stages.some(({ source, sink }) => "join" in source || sink.kind === "group");
    const counts = await this.inputs.survey(sizesMatter || this.device.needsSizes || this.meter !== undefined);
    stages.forEach(({ source }, stage) => {
      const table = "table" in source ? tables[source.table] : undefined;
      const rows = table && counts.get(table.name);
      if (rows !== undefined) this.facts[stage] = { rows: Math.min(Math.round(rows), MAX_TABLE_ROWS), lasts: false };
    });
  }

  private inputRows(): number {
    const rowsOf = ({ source }: StageSpec, stage: number): number =>
      "table" in source ? (this.facts[stage]?.rows ?? Infinity) : 0;
    return this.query.stages.map(rowsOf).reduce((sum, rows) => sum + rows, 0);
  }

  private feedOf(stage: number): Feed {
    return (this.feeds[stage] ??= this.openFeed(stage));
  }

  private openFeed(stage: number): Feed {
    const { source, inputs } = this.query.stages[stage]!;
    if ("mapper" in source) {
      const { mapper, stages } = source;
      const mapped = new MapperSource(this.machine.arrow, mapper, functionOf(mapper, this.options.functions), () => {
        const batch = this.addon.take(this.run!, stages[0]);
        return batch && importBatch(batch, mapper.takes);
      });
      return new Feed(mapped.table, mapped, false);
    }
    const { table: index, bounded } = source as TableSourceSpec;
    const leaf = this.query.leaves?.[stage];
    const table = leaf?.table ?? this.query.tables[index]!;
    const pruner: Pruner = {
      slots: bounded,
      mayMatch: (bounds, unit = "rowGroups") => {
        if (bounded.length === 0) return true;
        const mayMatch = this.addon.mayMatch(this.run!, stage, encodeBounds(inputs, bounds));
        this.call.observer?.countBounds(stage, unit, mayMatch);
        return mayMatch;
      },
    };
    const batches = leaf ? leaf.open(pruner) : this.inputs.open(table, pruner);
    return new Feed(table, batches, !!this.facts[stage]?.lasts);
  }

  private failure(): Error {
    const failure = this.addon.failure(this.run!);
    const feed = this.feeds[failure.stage];
    if (failure.kind === "input" && feed) {
      const error = feed.errorOf(failure);
      return mapperOf(this.query.stages[failure.stage]!) ? StepError.of(error) : error;
    }
    if (failure.kind === "lambda" && failure.site === TOO_LONG_SITE)
      return new QueryError("Invalid string length", { name: "RangeError", position: this.query.position });
    if (failure.kind === "lambda" && failure.site === DESCRIBED_SITE)
      return new QueryError(failure.message.join(""), JSON.parse(failure.cause) as FailureSite);
    if (failure.kind === "lambda") return new QueryError(failure.message.join(""), this.query.sites[failure.site]!);
    if (failure.kind === "memoryLimit" || failure.kind === "outOfMemory" || failure.kind === "spill")
      return resourceError(this.query, failure, this.resources);
    const name = JSON.stringify(this.query.name);
    if (failure.kind === "device") return deviceError(this.query, failure.cause);
    return new FuseqError("FUSEQ_INTERNAL", `Query ${name} failed inside fuseq: ${failure.cause}`);
  }
}

/** A run here, or on the cluster that the options name. Only the latter gives a promise, as it loads the coordinator. */
export function execute(
  machine: Machine,
  query: QuerySpec,
  inputs: unknown,
  options: GivenOptions | undefined,
  call: Call,
): Execution | Promise<Execution> {
  if (options?.cluster === undefined) return new Execution(machine, query, inputs, options, call);
  checkOptions(options);
  if (!machine.home) throw new FuseqError("FUSEQ_CLUSTER", NOT_FROM_A_BUNDLE);
  const loading = machine.home.loadCluster() as Promise<typeof import("../cluster/job.js")>;
  return loading.then((job) => job.executeOnCluster(machine, query, inputs, options, call));
}

/** The batches of a result, made as they are asked for. */
export async function* batchesOf(
  machine: Machine,
  query: QuerySpec,
  inputs: unknown,
  options?: GivenOptions,
  observer?: Observer,
): AsyncGenerator<Batch, void> {
  const opened = execute(machine, query, inputs, options, { streaming: true, observer });
  const execution = opened instanceof Promise ? await opened : opened;
  // A signal or a cluster would keep a dropped stream's run. It is held weakly, as its inputs may lead back here.
  const dismiss = (options?.signal ?? options?.cluster) ? closeIfDropped(new WeakRef(execution)) : undefined;
  try {
    for (let batch = await execution.next(); batch; batch = await execution.next()) yield batch;
  } finally {
    dismiss?.();
    await execution.close();
  }
}
