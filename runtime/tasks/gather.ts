import type { InputBatch } from "../contract/buffers.js";
import type { QuerySpec } from "../contract/manifest.js";
import type { Machine } from "../execution/machine.js";
import type { Subtree } from "../execution/subtree.js";
import { AsyncSource } from "../sources/async-source.js";
import { Collector } from "../sources/collector.js";
import { checkLabel, fieldsOf, inspectBlob, labelOf } from "./blobs.js";
import { cutSubtree, type Fed } from "./cut-subtree.js";
import { feedOf, readBlob, tableOf } from "./read-blobs.js";

type Blobs = AsyncIterable<Uint8Array>;

function gathered(machine: Machine, query: QuerySpec, pipeline: number, blobs: Blobs): Fed {
  const table = tableOf(`pipeline ${pipeline}`, fieldsOf(query, pipeline, "rows"));
  const wanted = labelOf(machine, query, { holds: "rows", of: pipeline });
  const name = `A blob of pipeline ${pipeline}`;
  async function* batches(): AsyncGenerator<InputBatch> {
    for await (const blob of blobs) {
      checkLabel(inspectBlob(machine.addon, blob, name).label, wanted, name);
      yield* readBlob(machine.addon, blob, table);
    }
  }
  const open = (): AsyncSource => new AsyncSource(feedOf(batches()), new Collector(table), undefined);
  return { kind: "rows", leaf: { table, facts: undefined, open } };
}

/**
 * The rest of a query, for one run in this process. The last pipeline has its "rows" in blobs, which are taken as they
 * are needed. It stands wherever a `QuerySpec` does, so it gives or writes its result as ever.
 */
export function gather(machine: Machine, query: QuerySpec, blobs: Blobs): Subtree {
  const root = query.stages.length - 1;
  return cutSubtree(query, { root, gives: "result" }, new Map([[root, gathered(machine, query, root, blobs)]]));
}
