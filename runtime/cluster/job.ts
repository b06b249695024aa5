// One run of a query on a cluster. The caller's own run takes the last pipeline's rows, and gives or writes them.
import { randomInt } from "node:crypto";
import { setMaxListeners } from "node:events";
import type { QuerySpec } from "../contract/manifest.js";
import type { Task, TaskReport } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import type { NativeProgress } from "../execution/addon.js";
import { Execution, limitOf, type Call } from "../execution/execution.js";
import { inputOf } from "../execution/inputs.js";
import type { Machine } from "../execution/machine.js";
import { functionOf, mappersOf } from "../execution/mapper.js";
import { checkOptions, type GivenOptions, type RunOptions } from "../execution/options.js";
import { gather } from "../tasks/gather.js";
import { paramsToJson } from "../tasks/params.js";
import { Dispatcher } from "./dispatcher.js";
import type { Engine } from "./engine.js";
import { Figures } from "./figures.js";
import { Leaves } from "./inputs.js";
import { fetchedInOrder } from "./lookahead.js";
import { Planner } from "./planner.js";
import { Settings } from "./settings.js";

type OpenEngine = (machine: Machine, options: RunOptions) => Promise<Engine<Task, TaskReport>>;

/** Under this key the option `cluster` may have another engine than Dask, as it does in tests. */
const ENGINE = Symbol.for("fuseq.engine");
const MOST_RESTARTS = 2;
const SEEDS = 2 ** 40;

const openDask: OpenEngine = async (machine, options) => (await import("./dask.js")).openEngine(machine, options);

class Job {
  readonly figures: Figures;
  private readonly common: Pick<Task, "params" | "seed" | "memoryLimit" | "spillLimit" | "morselRows">;
  private readonly limits: readonly (number | undefined)[];
  private attempt: { readonly stop: AbortController; engine?: Engine<Task, TaskReport>; leaves?: Leaves } | undefined;
  private isClosed = false;

  constructor(
    private readonly machine: Machine,
    private readonly query: QuerySpec,
    private readonly inputs: unknown,
    private readonly options: GivenOptions,
  ) {
    checkOptions(options);
    for (const mapper of mappersOf(query)) functionOf(mapper, options.functions);
    const { params, memoryLimit, spillLimit, tuning } = options;
    this.common = {
      params: paramsToJson(query, params),
      seed: randomInt(SEEDS),
      memoryLimit: memoryLimit === Infinity ? undefined : memoryLimit,
      spillLimit: spillLimit === Infinity ? undefined : spillLimit,
      morselRows: tuning?.morselRows,
    };
    for (const table of query.tables) inputOf(inputs, table);
    this.limits = query.stages.map((stage) => limitOf(stage, query, params));
    this.figures = new Figures(query);
  }

  /** The rows of the last pipeline. A task that was repeated and gave other bytes may have been read both ways. */
  async *blobs(): AsyncGenerator<Uint8Array, void> {
    for (let hasGiven = false; !this.isClosed; this.figures.restarts++) {
      try {
        for await (const blob of this.run()) {
          hasGiven = true;
          yield blob;
        }
        return;
      } catch (error) {
        if ((error as FuseqError | undefined)?.code !== "FUSEQ_BLOB_CHANGED") throw error;
        const obstacle = hasGiven
          ? "part of its result has been given out"
          : this.attempt!.leaves!.isSpent
            ? "an input or a step's function has been used up"
            : this.figures.restarts === MOST_RESTARTS && `it has done so ${MOST_RESTARTS} times`;
        if (obstacle) {
          const cause = "A task was repeated after its result was lost, and gave another.";
          const message = `${cause} Query ${JSON.stringify(this.query.name)} cannot start over, as ${obstacle}.`;
          throw new FuseqError("FUSEQ_CLUSTER", message, { cause: error });
        }
        await this.end();
        this.figures.reset();
      }
    }
  }

  close(): Promise<unknown> {
    this.isClosed = true;
    return this.end();
  }

  private end(): Promise<unknown> {
    const { stop, engine, leaves } = this.attempt ?? {};
    stop?.abort(new FuseqError("FUSEQ_CLUSTER", "The query has ended."));
    return Promise.all([engine?.close(), leaves?.close()]);
  }

  private async *run(): AsyncGenerator<Uint8Array, void> {
    const { machine, query, figures } = this;
    const attempt: Job["attempt"] = (this.attempt = { stop: new AbortController() });
    const options = { ...this.options, signal: attempt.stop.signal };
    setMaxListeners(0, options.signal);
    const open = (Object(options.cluster) as { [ENGINE]?: OpenEngine })[ENGINE] ?? openDask;
    const engine = (attempt.engine = await open(machine, options));
    if (this.isClosed) return engine.close();
    figures.threads = engine.threads;
    const tasks = new Dispatcher(machine.addon, engine, query, this.common, figures);
    const context = { query, cut: query.cut!, settings: new Settings(options.tuning, engine.threads), tasks, figures };
    const leaves = (attempt.leaves = new Leaves(context, machine, this.inputs, options));
    await leaves.survey();
    const root = query.stages.length - 1;
    const result = await new Planner(context, leaves, this.limits).rowsOf(root, false);
    yield* fetchedInOrder(context, result, { root, gives: "rows" }, false);
  }
}

class ClusterExecution extends Execution {
  constructor(
    machine: Machine,
    query: QuerySpec,
    private readonly job: Job,
    private readonly given: GivenOptions,
    call: Call,
  ) {
    super(machine, gather(machine, query, job.blobs()), {}, { ...given, cluster: undefined, device: "cpu" }, call);
    call.observer?.watchCluster(job.figures);
  }

  override progress(): NativeProgress | undefined {
    const own = super.progress();
    const [rowsRead, share] = this.job.figures.progress();
    return own && [rowsRead, own[1], own[2], share];
  }

  override close(): Promise<unknown> | undefined {
    const closed = Promise.all([super.close(), this.job.close()]);
    return this.given.signal?.aborted ? undefined : closed;
  }
}

export function executeOnCluster(
  machine: Machine,
  query: QuerySpec,
  inputs: unknown,
  options: GivenOptions,
  call: Call,
): Execution {
  return new ClusterExecution(machine, query, new Job(machine, query, inputs, options), options, call);
}
