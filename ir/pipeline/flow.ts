import { readColumn } from "../expr/build.js";
import { newColumn, type Column, type Expr } from "../expr/node.js";
import { substituter } from "../expr/traverse.js";
import { marked } from "../origins.js";
import type { Definition, Plan } from "../plan/nodes.js";
import type { Description, Sink, Source, Step } from "./nodes.js";

/** A pipeline that has no sink yet. `row` has each column in terms of the source. */
export interface Flow extends Description {
  readonly source: Source;
  readonly steps: readonly Step[];
  readonly counted?: boolean | undefined;
  readonly row: ReadonlyMap<Column, Definition>;
}

export function rowOf(definitions: readonly Definition[]): Flow["row"] {
  return new Map(definitions.map((definition) => [definition.column, definition]));
}

type Unplaced<S> = S extends Source ? Omit<S, "position"> : never;

export function start(origin: Unplaced<Source>): Flow {
  const source = { ...origin, position: newColumn("position", { kind: "int", nullable: false }) };
  const reads = source.columns.map((column) => ({
    column,
    value: readColumn(column),
    valid: readColumn(column, "valid"),
  }));
  return { source: marked(source), steps: [], row: rowOf(reads) };
}

/** Replaces reads of the columns by what defines them. */
export function inliner(definitions: Iterable<Definition>): (expr: Expr) => Expr {
  const replacements = new Map<Expr, Expr>();
  for (const { column, value, valid } of definitions) {
    replacements.set(readColumn(column), value);
    if (column.type.nullable) replacements.set(readColumn(column, "valid"), valid);
  }
  return substituter(replacements);
}

export function withStep(flow: Flow, step: Step): Flow {
  return { ...flow, steps: [...flow.steps, marked(step)] };
}

/** What the lowering of one operator works with. */
export interface Cutter {
  flowOf(plan: Plan): Flow;
  /** Ends a pipeline, and starts one that reads its outputs. */
  close(flow: Flow, sink: Sink): Flow;
  /** Ends a pipeline by collecting these of its columns, and gives its index. */
  collect(flow: Flow, columns: readonly Column[]): number;
  /** Whether run-time filters are wanted. */
  readonly optimize: boolean;
}

/** A `t.int` that is different for each row of the flow, and grows with their order. */
export function positionOf({ source }: Flow): Expr {
  return readColumn(source.position);
}
