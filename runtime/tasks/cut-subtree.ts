import type { ColumnType } from "../contract/column-type.js";
import type { JoinSideSpec, QuerySpec, StageSpec, TableSpec } from "../contract/manifest.js";
import type { Task, TaskFeed } from "../contract/task.js";
import type { Leaf, Share, Subtree } from "../execution/subtree.js";
import { fieldsOf } from "./blobs.js";

export interface Fed {
  readonly kind: TaskFeed["kind"];
  readonly leaf: Leaf;
}

export type Shape = Pick<Task, "root" | "gives" | "bases" | "limits" | "seed">;

/** The source of a stage that a leaf feeds. */
const NO_TABLE = { table: -1, bounded: [] } as const;

const NOTHING: Leaf = {
  table: { name: "", columns: [], reads: [] },
  facts: { rows: 0, lasts: false },
  open: () => ({ next: () => ({ batches: [], done: true }), close() {} }),
};

/** A stage that native code runs alone. It checks its rows and brings them to their natural layouts. */
export function passingStage(inputs: readonly ColumnType[], outputs: readonly ColumnType[]): StageSpec {
  const sink = { kind: "collect", aliases: [], settings: [] } as const;
  const stage = { source: NO_TABLE, dropsRows: false, takesFilters: false, inputs, outputs, sink, scratchBytes: 0 };
  return Object.assign(stage, { passesRows: true });
}

const readsTable = (fed: Pick<Fed, "kind"> | undefined): boolean => fed?.kind === "splits" || fed?.kind === "table";

/** The root and the pipelines under it, down to those that are fed, in order. */
export function pipelinesUnder({ stages }: QuerySpec, root: number, isFed: (pipeline: number) => boolean): number[] {
  const found = new Set([root]);
  for (const pipeline of found) {
    const { source } = stages[pipeline]!;
    if ("stages" in source && !isFed(pipeline)) for (const upstream of source.stages) found.add(upstream);
  }
  return [...found].sort((a, b) => a - b);
}

function fedStage(query: QuerySpec, pipeline: number, fed: Fed): StageSpec {
  const stage = query.stages[pipeline]!;
  const { source, sink, outputs, operators, estimate } = stage;
  if (readsTable(fed)) return { ...stage, source: { ...NO_TABLE, bounded: "table" in source ? source.bounded : [] } };
  const contents = fed.kind === "rows" || fed.kind === "positioned" ? fed.kind : "states";
  const inputs = fieldsOf(query, pipeline, contents).map(({ type }) => type);
  if (fed.kind === "states") return { ...stage, source: NO_TABLE, inputs, takesFilters: false, forwards: undefined };
  const passing = passingStage(inputs, fed.kind === "passedStates" ? inputs : outputs);
  // What deals a sort's states needs to know its records.
  if (fed.kind === "passedStates")
    return { ...passing, sink: Object.assign({}, sink, passing.sink, { limit: undefined }) };
  return {
    ...passing,
    // A join runs such a side first, so that its keys can filter the other.
    dropsRows: true,
    forwards: fed.kind === "rows" && fed.leaf.facts?.lasts ? outputs.map((_, index) => index) : undefined,
    sink: Object.assign({}, passing.sink, "limit" in sink ? { limit: sink.limit } : {}),
    operators,
    estimate,
  };
}

/** Pipelines that read a table and have no feed read it from the run's inputs. */
export function cutSubtree(query: QuerySpec, shape: Shape, feeds: ReadonlyMap<number, Fed>): Subtree {
  const { root, gives, bases, limits, seed } = shape;
  const inTree = new Set(pipelinesUnder(query, root, (pipeline) => feeds.has(pipeline)));
  const readsItsInputs = (stage: number): boolean =>
    inTree.has(stage) && (!feeds.has(stage) || readsTable(feeds.get(stage)));
  const aimInside = (side: JoinSideSpec): JoinSideSpec => ({
    ...side,
    filters: side.filters.filter(({ stage }) => readsItsInputs(stage)),
  });
  const tables: TableSpec[] = [];

  function stageOf(stage: StageSpec, pipeline: number): StageSpec {
    const { source } = stage;
    const fed = feeds.get(pipeline);
    if (!inTree.has(pipeline)) return passingStage([], []);
    if (fed) return fedStage(query, pipeline, fed);
    if ("table" in source)
      return { ...stage, source: { ...source, table: tables.push(query.tables[source.table]!) - 1 } };
    if (!("join" in source) || !source.join) return stage;
    const join = { ...source.join, left: aimInside(source.join.left), right: aimInside(source.join.right) };
    return { ...stage, source: { ...source, join } };
  }

  function shareOf(pipeline: number): Share {
    const kind = feeds.get(pipeline)?.kind;
    return {
      givesStates: pipeline === root && gives === "states" && kind !== "passedStates",
      givesPositions: pipeline === root && gives === "positioned" && kind === "states",
      takesStates: kind === "states" || kind === "positioned",
      mergesPositions: kind === "positioned",
      base: bases?.[pipeline],
      // Were two tables to hash alike, the groups of one would crowd one end of the next.
      seed: seed === undefined ? undefined : seed + 2 * pipeline,
    };
  }

  function withLimit(stage: StageSpec, pipeline: number): StageSpec {
    const limit = limits?.[pipeline];
    return limit === undefined ? stage : { ...stage, sink: Object.assign({}, stage.sink, { limit }) };
  }

  const stages = query.stages
    .slice(0, root + 1)
    .map(stageOf)
    .map(withLimit);
  stages[root] = { ...stages[root]!, forwards: undefined };
  return {
    ...query,
    gpu: undefined,
    tables,
    stages,
    leaves: stages.map((_, pipeline) => (inTree.has(pipeline) ? feeds.get(pipeline)?.leaf : NOTHING)),
    shares: stages.map((_, pipeline) => shareOf(pipeline)),
  };
}
