import { readColumn } from "../expr/build.js";
import type { Column, Expr } from "../expr/node.js";
import { substituter } from "../expr/traverse.js";
import type { Aggregate, Definition, Plan, Project, Query } from "../plan/nodes.js";
import { exprsOfDefinitions, mapCheck, mapDefinition } from "../plan/traverse.js";
import { encodeGroupKeys } from "./group-keys.js";
import { FoldSet } from "./measures.js";
import type { AggregateSink, Pipeline, Program, Sink, Source, Step } from "./nodes.js";
import { sortSink } from "./sort-records.js";

/** A pipeline that has no sink yet. `row` has each column in terms of the source. */
interface Flow {
  readonly source: Source;
  readonly steps: readonly Step[];
  readonly row: ReadonlyMap<Column, Definition>;
}

function rowOf(definitions: readonly Definition[]): Flow["row"] {
  return new Map(definitions.map((definition) => [definition.column, definition]));
}

function start(source: Source): Flow {
  const reads = source.columns.map((column) => ({
    column,
    value: readColumn(column),
    valid: readColumn(column, "valid"),
  }));
  return { source, steps: [], row: rowOf(reads) };
}

/** Replaces reads of the columns by what defines them. */
function inliner(definitions: Iterable<Definition>): (expr: Expr) => Expr {
  const replacements = new Map<Expr, Expr>();
  for (const { column, value, valid } of definitions) {
    replacements.set(readColumn(column), value);
    if (column.type.nullable) replacements.set(readColumn(column, "valid"), valid);
  }
  return substituter(replacements);
}

function withStep(flow: Flow, step: Step): Flow {
  return { ...flow, steps: [...flow.steps, step] };
}

function project(flow: Flow, { keep, define }: Project, fuse: boolean): Flow {
  const inline = inliner(flow.row.values());
  const defined = define.map((definition) => mapDefinition(definition, inline));
  const next = { ...flow, row: rowOf([...keep.map((column) => flow.row.get(column)!), ...defined]) };
  return fuse || defined.length === 0 ? next : withStep(next, { kind: "compute", values: exprsOfDefinitions(defined) });
}

function aggregateSink({ keys, measures }: Aggregate, row: Flow["row"]): AggregateSink {
  const { words, strings, outputs } = encodeGroupKeys(keys.map((key) => row.get(key)!));
  const set = new FoldSet();
  const results = measures.map((measure) => set.add(measure, measure.argument && row.get(measure.argument)));
  return { kind: "aggregate", words, strings, folds: set.folds, checks: set.checks, outputs: [...outputs, ...results] };
}

/** Cuts a plan at the operators that must see all their input. With `fuse`, projections store nothing. */
export function planToPipelines(query: Query, { fuse }: { fuse: boolean }): Program {
  const pipelines: Pipeline[] = [];

  function close({ source, steps }: Flow, sink: Sink): Flow {
    pipelines.push({ source, steps, sink });
    return start({ kind: "pipeline", index: pipelines.length - 1, columns: sink.outputs.map(({ column }) => column) });
  }

  function flowOf(plan: Plan): Flow {
    if (plan.kind === "scan") return start({ kind: "table", table: plan.table, columns: plan.columns });
    const flow = flowOf(plan.input);
    switch (plan.kind) {
      case "filter":
        return withStep(flow, { kind: "filter", predicate: inliner(flow.row.values())(plan.predicate) });
      case "guard": {
        const inline = inliner(flow.row.values());
        return withStep(flow, { kind: "guard", checks: plan.checks.map((check) => mapCheck(check, inline)) });
      }
      case "project":
        return project(flow, plan, fuse);
      case "aggregate":
        return close(flow, aggregateSink(plan, flow.row));
      case "sort":
        return close(flow, sortSink(plan, flow.row));
      case "limit":
        return close(flow, { kind: "collect", outputs: [...flow.row.values()], limit: plan.count });
    }
  }

  const flow = flowOf(query.plan);
  const outputs = query.outputs.map(({ column }) => flow.row.get(column)!);
  const onlyRenames = flow.steps.length === 0 && exprsOfDefinitions(outputs).every(({ args }) => args.length === 0);
  if (flow.source.kind === "pipeline" && onlyRenames) {
    // The last breaker can give the result itself, which saves a copy.
    const last = pipelines.pop()!;
    const inline = inliner(last.sink.outputs);
    pipelines.push({
      ...last,
      sink: { ...last.sink, outputs: outputs.map((output) => mapDefinition(output, inline)) },
    });
  } else {
    close(flow, { kind: "collect", outputs });
  }
  const result = query.outputs.map(({ name, column }) => ({ name, type: column.type }));
  return { name: query.name, parameters: query.parameters, pipelines, result };
}
