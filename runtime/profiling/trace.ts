import { channel } from "node:diagnostics_channel";
import type { QuerySpec } from "../contract/manifest.js";
import type { RunOptions, Signal } from "../execution/options.js";
import { chromeEvents } from "./chrome.js";
import { Observer } from "./observer.js";
import { appendChromeEvents, appendLines, printLines, warn } from "./trace-output.js";
import { traceSettings } from "./trace-settings.js";
import type { RunRecord, TraceOptions, TraceRecord } from "./trace-types.js";

/** A Chrome trace numbers a run's tracks from its own number on. */
const TRACKS_PER_RUN = 1 << 7;

const subscribers = channel("fuseq:trace");
const underWay = new Set<Trace>();

process.on("exit", () => {
  for (const trace of underWay) trace.end("abandoned");
});

const bigintAsText = (_: string, value: unknown): unknown => (typeof value === "bigint" ? String(value) : value);

/** A copy, as the caller may change the context before the run ends. */
function jsonOf(context: unknown): string | undefined {
  // A replacer is slow, so it is only for a context that needs one.
  for (const replacer of [undefined, bigintAsText]) {
    try {
      const text = JSON.stringify(context, replacer) as string | undefined;
      if (text !== undefined) return text;
    } catch {
      // The next try, or the warning, deals with it.
    }
  }
  warn("A trace's context cannot be turned into JSON, so its records are written without it.");
  return undefined;
}

function errorOf(error: unknown): RunRecord["error"] {
  if (!(error instanceof Error)) return { name: typeof error };
  const { code } = error as { code?: unknown };
  return { name: String(error.name), ...(typeof code === "string" && { code }) };
}

class Trace {
  readonly observer: Observer;
  readonly signal: Signal | undefined;
  private readonly contextJson: string | undefined;

  /** Nothing is recorded unless something receives it. */
  static begin(call: RunRecord["call"], query: QuerySpec, options: RunOptions | undefined): Trace | undefined {
    const settings = traceSettings(options?.trace);
    const isWritten = Boolean(settings.file ?? settings.chrome ?? settings.stderr);
    return isWritten || subscribers.hasSubscribers ? new Trace(call, query, options, settings, isWritten) : undefined;
  }

  private constructor(
    private readonly call: RunRecord["call"],
    query: QuerySpec,
    options: RunOptions | undefined,
    private readonly settings: TraceOptions,
    isWritten: boolean,
  ) {
    const { time = true, memory = false, size = false, chrome, context } = settings;
    const spans = chrome !== undefined;
    this.contextJson = isWritten && context !== undefined ? jsonOf(context) : undefined;
    this.signal = options?.signal;
    this.observer = new Observer(query, options, { time: time || spans, memory, size, spans });
    underWay.add(this);
  }

  fail(error: unknown): void {
    this.end(this.signal?.aborted && error === this.signal.reason ? "aborted" : "failed", { error });
  }

  /** Only the first end counts. */
  end(outcome: RunRecord["outcome"], cause?: { readonly error: unknown }): void {
    if (!underWay.delete(this)) return;
    try {
      this.observer.collect(false);
      this.deliver({ call: this.call, pid: process.pid, outcome, error: cause && errorOf(cause.error) });
    } catch (error) {
      warn(`A run could not be traced (${errorOf(error)!.name}), so its records are lost.`);
    }
  }

  private deliver(ending: Pick<RunRecord, "call" | "pid" | "outcome" | "error">): void {
    const { file, stderr, chrome, context } = this.settings;
    const { run: figures, nodes, spans } = this.observer.summarize();
    const { query } = figures;
    const run = crypto.randomUUID();
    const { contextJson } = this;
    if (file !== undefined || stderr) {
      // What all lines share is turned into text once.
      const head = `"run":"${run}","query":${JSON.stringify(query)},${contextJson ? `"context":${contextJson},` : ""}`;
      const lineOf = (type: TraceRecord["type"], fields: object): string =>
        `{"type":"${type}",${head}${JSON.stringify(fields).slice(1)}\n`;
      let lines = "";
      for (const node of nodes) lines += lineOf("node", node);
      lines += lineOf("run", Object.assign({}, ending, figures, { query: undefined }));
      if (file !== undefined) appendLines(file, lines);
      if (stderr) printLines(lines);
    }
    if (chrome !== undefined) {
      const pid = (1 + (parseInt(run.slice(0, 6), 16) % (2 ** 24 - 2 ** 10))) * TRACKS_PER_RUN;
      const details = { run, context: contextJson && JSON.parse(contextJson), ...ending };
      appendChromeEvents(chrome, chromeEvents({ ...figures, nodes, spans }, pid, details));
    }
    if (!subscribers.hasSubscribers) return;
    const publish = (record: TraceRecord): void => subscribers.publish(record);
    for (const node of nodes) publish(Object.assign({ type: "node" as const, run, query, context }, node));
    publish(Object.assign({ type: "run" as const, run, query, context }, ending, figures));
  }
}

export async function traceCall<Result>(
  call: RunRecord["call"],
  query: QuerySpec,
  options: RunOptions | undefined,
  run: (observer: Observer | undefined) => Promise<Result>,
): Promise<Result> {
  const trace = Trace.begin(call, query, options);
  try {
    const result = await run(trace?.observer);
    trace?.end("succeeded");
    return result;
  } catch (error) {
    trace?.fail(error);
    throw error;
  }
}

async function* follow<Item>(trace: Trace, items: AsyncGenerator<Item, void>): AsyncGenerator<Item, void> {
  try {
    yield* items;
    trace.end("succeeded");
  } catch (error) {
    trace.fail(error);
    throw error;
  } finally {
    trace.end("abandoned");
  }
}

const dropped = new FinalizationRegistry<[Trace, AsyncGenerator<unknown, void>]>(([trace, items]) => {
  trace.end("abandoned");
  items.return().catch(() => {});
});

/** An abort closes a paused stream, which may never be asked for more. */
function endOnAbort(trace: Trace): void {
  trace.observer.onClose = () => trace.signal?.aborted && trace.fail(trace.signal.reason);
}

export function traceStream<Item>(
  query: QuerySpec,
  options: RunOptions | undefined,
  stream: (observer: Observer | undefined) => AsyncGenerator<Item, void>,
): AsyncGenerator<Item, void> {
  const trace = Trace.begin("stream", query, options);
  const items = stream(trace?.observer);
  if (!trace) return items;
  endOnAbort(trace);
  const followed = follow(trace, items);
  dropped.register(followed, [trace, items]);
  return followed;
}
