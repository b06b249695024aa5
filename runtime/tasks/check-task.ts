// A task may come from any program, and native code trusts its numbers.
import { types } from "node:util";
import { isInput, type Manifest, type QuerySpec } from "../contract/manifest.js";
import {
  type BlobInput,
  blobCount,
  MAX_POSITION,
  MAX_TASK_BLOBS,
  type Split,
  type Task,
  TASK_VERSION,
  type TaskFeed,
  type TaskOutput,
} from "../contract/task.js";
import { FuseqError } from "../errors.js";
import { describeValue, listNames, suggestNames } from "../values/describe.js";
import { resultOf } from "./blobs.js";
import { pipelinesUnder } from "./cut-subtree.js";

const MAX_SAMPLE_ROWS = 1 << 20;

function refuse(cause: string): never {
  throw new FuseqError("FUSEQ_TASK", `The task cannot run: ${cause}.`);
}

function expect(holds: boolean, name: string, expected: string, value: unknown): void {
  if (!holds) refuse(`${name} must be ${expected}, but got ${describeValue(value)}`);
}

function checkInteger(name: string, value: unknown, least: number, most: number): void {
  const fits = Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
  expect(fits, name, `an integer from ${least} to ${most}`, value);
}

function checkObject(name: string, value: unknown): void {
  expect(typeof value === "object" && value !== null && !Array.isArray(value), name, "an object", value);
}

function checkOneOf(name: string, value: string, known: readonly string[]): void {
  expect(known.includes(value), name, `one of ${listNames(known)}`, value);
}

function checkEach<T>(name: string, list: readonly T[] | undefined, check: (item: T, name: string) => void): void {
  expect(Array.isArray(list), name, "an array", list);
  for (const [index, item] of list!.entries()) check(item, `${name}[${index}]`);
}

export function queryNamed({ queries }: Manifest, name: unknown): QuerySpec {
  const query = queries.find((each) => each.name === name);
  if (query) return query;
  const names = queries.map((each) => each.name);
  const hint = suggestNames(String(name), names) || ` It has ${listNames(names)}.`;
  throw new FuseqError("FUSEQ_TASK", `The artifact has no query that is named ${describeValue(name)}.${hint}`);
}

function checkBlobInput(input: BlobInput, name: string, blobs: number): void {
  checkObject(name, input);
  if (blobs === 0) refuse(`${name} names a blob, but none came with it`);
  checkInteger(`${name}.blob`, input.blob, 0, blobs - 1);
}

function checkSplit(split: Split, name: string): void {
  checkObject(name, split);
  for (const key of ["location", "name", "stamp"] as const)
    expect(typeof split[key] === "string", `${name}.${key}`, "a string", split[key]);
  checkInteger(`${name}.bytes`, split.bytes, 0, MAX_POSITION);
  if (split.rows !== undefined) checkInteger(`${name}.rows`, split.rows, 0, MAX_POSITION);
  for (const [column, text] of Object.entries(split.partition ?? {}))
    expect(text === null || typeof text === "string", `${name}.partition.${column}`, "a string or null", text);
  if (split.lines !== undefined) {
    checkObject(`${name}.lines`, split.lines);
    checkInteger(`${name}.lines.start`, split.lines.start, 0, MAX_POSITION);
    checkInteger(`${name}.lines.end`, split.lines.end, split.lines.start + 1, MAX_POSITION);
  }
  if (split.pieces === undefined) return;
  checkObject(`${name}.pieces`, split.pieces);
  for (const key of ["first", "end", "firstRow"] as const)
    checkInteger(`${name}.pieces.${key}`, split.pieces[key], 0, MAX_POSITION);
}

function checkFeed(feed: TaskFeed, name: string, query: QuerySpec, task: Task, blobs: number): void {
  checkObject(name, feed);
  const { pipeline, kind } = feed;
  checkInteger(`${name}.pipeline`, pipeline, 0, task.root);
  checkOneOf(`${name}.kind`, kind, ["splits", "table", "rows", "positioned", "states", "passedStates"]);
  const { source, sink } = query.stages[pipeline]!;
  if ((kind === "splits" || (kind === "table" && !("mapper" in source))) && !("table" in source))
    refuse(`pipeline ${pipeline} reads no table`);
  if (kind === "states" && sink.kind === "collect") refuse(`pipeline ${pipeline} has no states`);
  if (kind === "positioned" && sink.kind !== "window") refuse(`pipeline ${pipeline} is no window`);
  if (kind === "passedStates" && (pipeline !== task.root || task.gives !== "states"))
    refuse("only the root of a task that gives states can pass them on");
  if (kind === "splits") checkEach(`${name}.splits`, feed.splits, checkSplit);
  else checkEach(`${name}.blobs`, feed.blobs, (input, each) => checkBlobInput(input, each, blobs));
}

function checkTree(query: QuerySpec, { root, gives, feeds }: Task): void {
  const kinds = new Map(feeds.map(({ pipeline, kind }) => [pipeline, kind]));
  if (kinds.size < feeds.length) refuse("a pipeline has two feeds");
  const tree = pipelinesUnder(query, root, (pipeline) => kinds.has(pipeline));
  const stray = feeds.find(({ pipeline }) => !tree.includes(pipeline));
  if (stray) refuse(`pipeline ${stray.pipeline} has a feed, but nothing in the task reads it`);
  for (const pipeline of tree.filter((each) => !kinds.has(each))) {
    const { source } = query.stages[pipeline]!;
    if ("mapper" in source) refuse(`pipeline ${pipeline} needs the function ${JSON.stringify(source.mapper.name)}`);
    const table = "table" in source ? query.tables[source.table]! : undefined;
    if (table && isInput(table)) refuse(`pipeline ${pipeline} reads the table "${table.name}", but has no feed`);
  }
  const [sink, fed] = [query.stages[root]!.sink.kind, kinds.get(root)];
  if (gives === "result" && !resultOf(query, root)) refuse(`pipeline ${root} gives no result`);
  if (gives === "states" && sink === "collect") refuse(`pipeline ${root} has no states`);
  if (gives === "states" && (fed === "rows" || fed === "positioned")) refuse("rows cannot become states again");
  if (gives === "positioned" && (sink !== "window" || fed !== "states"))
    refuse("only a window that is fed states gives positioned rows");
}

function checkOutput(output: TaskOutput, name: string, query: QuerySpec, { root, gives }: Task, blobs: number): void {
  checkObject(name, output);
  const { sink, outputs } = query.stages[root]!;
  const forStates = sink.kind === "sort" ? ["sample", "splitters", "ranges"] : ["hash"];
  const kinds = [
    "whole",
    ...(gives === "states" ? forStates : ["hash"]),
    ...(gives === "positioned" ? ["positions"] : []),
  ];
  checkOneOf(`${name}.kind`, output.kind, kinds);
  if (output.kind === "hash" || output.kind === "splitters" || output.kind === "ranges")
    checkInteger(`${name}.parts`, output.parts, 1, MAX_TASK_BLOBS);
  if (output.kind === "sample") checkInteger(`${name}.rows`, output.rows, 1, MAX_SAMPLE_ROWS);
  if (output.kind === "ranges") checkBlobInput(output.splitters, `${name}.splitters`, blobs);
  if (output.kind === "hash") {
    checkInteger(`${name}.salt`, output.salt ?? 0, 0, Number.MAX_SAFE_INTEGER);
    if (gives !== "states")
      checkEach(`${name}.columns`, output.columns, (column, each) => checkInteger(each, column, 0, outputs.length - 1));
  }
  if (output.kind !== "positions") return;
  let least = 0;
  checkEach(
    `${name}.starts`,
    output.starts,
    (start, each) => (checkInteger(each, start, least, MAX_POSITION), (least = start)),
  );
  if (output.starts.length === 0) refuse(`${name}.starts is empty`);
}

/** Gives the task's query. */
export function checkTask(manifest: Manifest, task: Task, blobs: readonly Uint8Array[]): QuerySpec {
  checkObject("it", task);
  expect(task.version === TASK_VERSION, "its version", `${TASK_VERSION} for this artifact`, task.version);
  const query = queryNamed(manifest, task.query);
  if (task.code !== undefined && task.code !== query.code) refuse("it is for another build of the query");
  checkEach("blobs", blobs, (blob, name) => expect(types.isUint8Array(blob), name, "a Uint8Array", blob));
  checkInteger("root", task.root, 0, query.stages.length - 1);
  checkOneOf("gives", task.gives, ["rows", "positioned", "states", "result"]);
  checkEach("feeds", task.feeds, (feed, name) => checkFeed(feed, name, query, task, blobs.length));
  checkTree(query, task);
  checkEach("outputs", task.outputs, (output, name) => checkOutput(output, name, query, task, blobs.length));
  if (blobCount(task) > MAX_TASK_BLOBS) refuse(`it would give more than ${MAX_TASK_BLOBS} blobs`);
  if (task.seed !== undefined) checkInteger("seed", task.seed, 0, Number.MAX_SAFE_INTEGER);
  if (task.params !== undefined) checkObject("params", task.params);
  for (const key of ["bases", "limits"] as const) {
    checkObject(key, task[key] ?? {});
    for (const [pipeline, count] of Object.entries(task[key] ?? {}))
      checkInteger(`${key}[${pipeline}]`, count, 0, key === "bases" ? MAX_POSITION : Number.MAX_SAFE_INTEGER);
  }
  return query;
}
