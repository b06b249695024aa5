import type { QuerySpec } from "../contract/manifest.js";
import type { Task, TaskFeed, TaskOutput, TaskResult } from "../contract/task.js";
import { FuseqError } from "../errors.js";
import { Feed } from "../execution/feed.js";
import type { Machine } from "../execution/machine.js";
import type { BlobsSpec } from "../execution/outlets.js";
import type { Leaf } from "../execution/subtree.js";
import { Observer } from "../profiling/observer.js";
import type { TaskOptions } from "./api.js";
import { fieldsOf, labelOf, STATE_FIELDS, storedField } from "./blobs.js";
import { checkTask } from "./check-task.js";
import { tableReadBy } from "./chunks.js";
import { cutSubtree, type Fed, pipelinesUnder } from "./cut-subtree.js";
import { makeBlobs } from "./make-blobs.js";
import { paramsFromJson } from "./params.js";
import { feedOf, tableOf } from "./read-blobs.js";
import { leafOfSplits, withOwnLine } from "./read-splits.js";
import { SteadySource } from "./steady-source.js";
import { TaskBlobs } from "./task-blobs.js";

async function leafOf(machine: Machine, query: QuerySpec, feed: TaskFeed, blobs: TaskBlobs): Promise<Leaf> {
  const { pipeline, kind } = feed;
  const scanned = tableReadBy(query, pipeline)!;
  if (kind === "splits") return leafOfSplits(machine.addon, scanned, feed.splits);
  const holds = kind === "passedStates" ? "states" : kind;
  const table = holds === "table" ? scanned : tableOf(`pipeline ${pipeline}`, fieldsOf(query, pipeline, holds));
  const batches = await blobs.read(feed.blobs, { holds, of: holds === "table" ? table.name : pipeline }, table);
  return {
    table,
    facts: { rows: batches.reduce((sum, { rows }) => sum + rows, 0), lasts: batches.every(({ part }) => !part) },
    open: () => new SteadySource(table, [feedOf(batches.values())]),
  };
}

async function nativeOutput(output: TaskOutput, task: Task, blobs: TaskBlobs): Promise<BlobsSpec["outputs"][number]> {
  if (output.kind === "hash" && task.gives === "states") return { ...output, columns: [0] };
  if (output.kind !== "ranges") return output;
  const table = tableOf("splitters", STATE_FIELDS);
  const batches = await blobs.read([output.splitters], { holds: "states", of: task.root }, table);
  if (batches.reduce((sum, { rows }) => sum + rows, 0) >= output.parts)
    throw new FuseqError("FUSEQ_TASK", `The task cannot run: it has too many splitters for ${output.parts} ranges.`);
  return { ...output, splitters: new Feed(table, new SteadySource(table, []), true).flatten(batches) };
}

/** It runs on one thread, and gives the same bytes whenever it has the same task, blobs and memory. */
export async function runTask(
  machine: Machine,
  task: Task,
  given: readonly Uint8Array[],
  { signal }: TaskOptions = {},
): Promise<TaskResult> {
  const start = performance.now();
  const query = checkTask(machine.manifest, task, given);
  const { root, gives, seed = 0, memoryLimit, spillDirectory, spillLimit, morselRows } = task;
  const inputs = new TaskBlobs(machine, query, given);
  const feeds = new Map<number, Fed>();
  for (const feed of task.feeds)
    feeds.set(feed.pipeline, { kind: feed.kind, leaf: await leafOf(machine, query, feed, inputs) });

  const fields = fieldsOf(query, root, gives);
  const outlet: BlobsSpec = {
    kind: "blobs",
    types: fields.map(({ type }) => type),
    fields: gives === "result" ? fields : fields.map(storedField),
    label: gives === "result" ? "" : labelOf(machine, query, { holds: gives, of: root }),
    outputs: await Promise.all(task.outputs.map((output) => nativeOutput(output, task, inputs))),
  };
  const params = paramsFromJson(query, task.params);
  const options = { params, signal, memoryLimit, spillDirectory, spillLimit, tuning: { morselRows } };
  const subtree = cutSubtree(query, { ...task, seed }, feeds);
  const observer = new Observer(subtree, options, { time: false, memory: true, size: false, spans: false });
  async function explain(error: unknown): Promise<never> {
    const splits = task.feeds.flatMap((feed) => (feed.kind === "splits" ? feed.splits : []));
    throw await withOwnLine(error, splits, (signal as AbortSignal | undefined) ?? new AbortController().signal);
  }
  const { blobs, reports, stages } = await makeBlobs(machine, subtree, outlet, options, observer).catch(explain);

  const { nodes } = observer.summarize();
  const pipelines = pipelinesUnder(query, root, (pipeline) => feeds.has(pipeline)).map((pipeline) => ({
    pipeline,
    ...stages[pipeline]!,
    ...(!feeds.has(pipeline) && { rowsRead: 0 }),
    spilledBytes: nodes[pipeline]?.spilledBytes ?? 0,
  }));
  const milliseconds = performance.now() - start;
  return { report: { rows: stages[root]!.rowsGiven, blobs: reports, pipelines, milliseconds }, blobs };
}
