import type { RecordBatch, Table, TypeMap } from "apache-arrow";
import type { CompiledQuery } from "./compiled-query.js";
import type { Batch } from "./contract/buffers.js";
import type { QuerySpec } from "./contract/manifest.js";
import { batchesOf, Execution } from "./execution/execution.js";
import type { Machine } from "./execution/machine.js";
import type { GivenOptions } from "./execution/options.js";
import { isTurnOver, nextTurn } from "./execution/turns.js";
import { appendRows, cellCount, loadArrow, loadedArrow } from "./results/index.js";
import type { Written } from "./writers/options.js";

/** Cells that are turned into objects between two looks at the clock. */
const CELLS_PER_SLICE = 1 << 13;

export function createQuery(machine: Machine, query: QuerySpec): CompiledQuery<object, object, object, TypeMap> {
  const fields = query.result;
  return Object.freeze({
    async run(inputs: unknown, options?: GivenOptions): Promise<Table> {
      const arrow = loadedArrow() ?? (await loadArrow());
      const execution = new Execution(machine, query, inputs, options, false);
      const batches: Batch[] = [];
      try {
        for (let batch = await execution.next(); batch; batch = await execution.next()) {
          if (batches.push(batch) > 1 && isTurnOver()) await nextTurn();
        }
      } finally {
        await execution.close();
      }
      return arrow.toTable(fields, batches);
    },

    async rows(inputs: unknown, options?: GivenOptions): Promise<object[]> {
      const rows: object[] = [];
      for await (const batch of batchesOf(machine, query, inputs, options)) {
        const step = Math.ceil(CELLS_PER_SLICE / (cellCount(batch.columns) / batch.rows + 1));
        for (let start = 0; start < batch.rows; start += step) {
          if (rows.length > 0 && isTurnOver()) await nextTurn();
          appendRows(rows, fields, batch, start, Math.min(start + step, batch.rows));
        }
      }
      return rows;
    },

    async *stream(inputs: unknown, options?: GivenOptions): AsyncGenerator<RecordBatch, void> {
      const arrow = loadedArrow() ?? (await loadArrow());
      for await (const batch of batchesOf(machine, query, inputs, options)) yield arrow.toRecordBatch(fields, batch);
    },

    async write(path: unknown, inputs: unknown, options?: GivenOptions): Promise<Written> {
      return (await import("./writers/write.js")).write(machine, query, path, inputs, options);
    },
  });
}
