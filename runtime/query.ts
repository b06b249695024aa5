import type { RecordBatch, Table, TypeMap } from "apache-arrow";
import type { CompiledQuery } from "./compiled-query.js";
import type { QuerySpec } from "./contract/manifest.js";
import { batchesOf, execute } from "./execution/execution.js";
import type { Machine } from "./execution/machine.js";
import type { GivenOptions } from "./execution/options.js";
import { isTurnOver, nextTurn } from "./execution/turns.js";
import type { Observer } from "./profiling/observer.js";
import { isTraced, loadTracing } from "./profiling/switch.js";
import type { RunRecord } from "./profiling/trace-types.js";
import type { Profiled } from "./profiling/types.js";
import { appendRows, cellCount } from "./results/index.js";
import type { Written } from "./writers/options.js";

/** Cells that are turned into objects between two looks at the clock. */
const CELLS_PER_SLICE = 1 << 13;

export function createQuery(machine: Machine, query: QuerySpec): CompiledQuery<object, object, object, TypeMap> {
  const { loadArrow, loadedArrow } = machine.arrow;
  const fields = query.result;

  async function run(inputs: unknown, options?: GivenOptions, observer?: Observer): Promise<Table> {
    const arrow = loadedArrow() ?? (await loadArrow());
    const opened = execute(machine, query, inputs, options, { streaming: false, observer });
    const execution = opened instanceof Promise ? await opened : opened;
    const table = arrow.startTable(fields);
    try {
      for (let batch = await execution.next(), count = 0; batch; batch = await execution.next()) {
        table.add(batch);
        if (++count > 1 && isTurnOver()) await nextTurn();
      }
    } finally {
      await execution.close();
    }
    return table.finish();
  }

  async function rows(inputs: unknown, options?: GivenOptions, observer?: Observer): Promise<object[]> {
    const rows: object[] = [];
    for await (const batch of batchesOf(machine, query, inputs, options, observer)) {
      const step = Math.ceil(CELLS_PER_SLICE / (cellCount(batch.columns) / batch.rows + 1));
      for (let start = 0; start < batch.rows; start += step) {
        if (rows.length > 0 && isTurnOver()) await nextTurn();
        appendRows(rows, fields, batch, start, Math.min(start + step, batch.rows));
      }
    }
    return rows;
  }

  async function* stream(
    inputs: unknown,
    options?: GivenOptions,
    observer?: Observer,
  ): AsyncGenerator<RecordBatch, void> {
    const arrow = loadedArrow() ?? (await loadArrow());
    for await (const batch of batchesOf(machine, query, inputs, options, observer))
      yield arrow.toRecordBatch(fields, batch);
  }

  async function write(path: unknown, inputs: unknown, options?: GivenOptions, observer?: Observer): Promise<Written> {
    return (await import("./writers/write.js")).write(machine, query, path, inputs, options, observer);
  }

  async function traced<Result>(
    name: RunRecord["call"],
    call: (inputs: unknown, options?: GivenOptions, observer?: Observer) => Promise<Result>,
    inputs: unknown,
    options?: GivenOptions,
  ): Promise<Result> {
    return (await loadTracing()).traceCall(name, query, options, (observer) => call(inputs, options, observer));
  }

  async function* tracedStream(inputs: unknown, options?: GivenOptions): AsyncGenerator<RecordBatch, void> {
    yield* (await loadTracing()).traceStream(query, options, (observer) => stream(inputs, options, observer));
  }

  return Object.freeze({
    run: (inputs: unknown, options?: GivenOptions) =>
      isTraced(options) ? traced("run", run, inputs, options) : run(inputs, options),
    rows: (inputs: unknown, options?: GivenOptions) =>
      isTraced(options) ? traced("rows", rows, inputs, options) : rows(inputs, options),
    stream: (inputs: unknown, options?: GivenOptions) => (isTraced(options) ? tracedStream : stream)(inputs, options),
    write: (path: unknown, inputs: unknown, options?: GivenOptions) =>
      isTraced(options) ? traced("write", write.bind(undefined, path), inputs, options) : write(path, inputs, options),

    async profile(inputs: unknown, options?: GivenOptions): Promise<Profiled<Table>> {
      // Loading takes long, and is no part of the query.
      const [{ profileOf }] = await Promise.all([import("./profiling/profile.js"), loadArrow()]);
      return profileOf(query, options, (observer) => run(inputs, options, observer));
    },
  });
}
