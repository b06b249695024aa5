import { TRUE } from "../expr/build.js";
import { newColumn, type Column } from "../expr/node.js";
import { at, marked } from "../origins.js";
import type { Definition, Plan, Project, Query, Reuse } from "../plan/nodes.js";
import { originOfPlan } from "../plan/origins.js";
import { exprsOfDefinitions, mapCheck, mapDefinition } from "../plan/parts.js";
import { schemaOf } from "../plan/traverse.js";
import { Describer, extended } from "./describe.js";
import { inliner, positionOf, rowOf, start, withStep, type Cutter, type Flow } from "./flow.js";
import type { Pipeline, Program, Sink } from "./nodes.js";
import { lowerAggregate } from "./operators/aggregate.js";
import { lowerJoin } from "./operators/join.js";
import { lowerMapBatches } from "./operators/map-batches.js";
import { lowerRepeat } from "./operators/repeat.js";
import { lowerWindow } from "./operators/window.js";
import { sortSink } from "./sort-records.js";

function project(flow: Flow, { keep, define }: Project, fuse: boolean): Flow {
  const inline = inliner(flow.row.values());
  const defined = define.map((definition) => mapDefinition(definition, inline));
  const next = { ...flow, row: rowOf([...keep.map((column) => flow.row.get(column)!), ...defined]) };
  return fuse || defined.length === 0 ? next : withStep(next, { kind: "compute", values: exprsOfDefinitions(defined) });
}

/** Cuts a plan at the operators that must see all their input. With `fuse`, projections store nothing and joins filter scans. */
export function planToPipelines(query: Query, { fuse: optimize }: { fuse: boolean }): Program {
  const pipelines: Pipeline[] = [];
  const describer = new Describer(query);
  /** The pipelines that end in the operator that is being lowered. */
  let ended: number[] = [];
  const cutter: Cutter = { flowOf, close, collect, optimize };
  const shared = new Map<number, number>();

  function flowOf(plan: Plan): Flow {
    const outer = ended;
    const own: number[] = (ended = []);
    const flow = at(originOfPlan(plan), () => lower(plan));
    ended = outer;
    const { operators, estimate } = describer.describe(plan);
    if (own.length === 0) return extended(flow, { operators, estimate });
    for (const index of own) {
      // Some operators take two pipelines, or a filter after their own, and only their last rows are estimated.
      const isLast = index === own.at(-1) && flow.steps.length === 0;
      pipelines[index] = extended(pipelines[index]!, { operators, estimate: isLast ? estimate : undefined });
    }
    return { ...flow, estimate };
  }

  function close({ source, steps, counted, operators = [], estimate }: Flow, sink: Sink): Flow {
    const index = pipelines.push({ source, steps, counted, operators, estimate, sink: marked(sink) }) - 1;
    if (sink.kind !== "collect" || sink.limit !== undefined) ended.push(index);
    return start({ kind: "pipelines", indexes: [index], columns: sink.outputs.map(({ column }) => column) });
  }

  function collect(flow: Flow, columns: readonly Column[]): number {
    const outputs = columns.map((column) => flow.row.get(column)!);
    const last = pipelines.length - 1;
    const readsLast =
      flow.source.kind === "pipelines" &&
      flow.source.indexes.join() === `${last}` &&
      ![...shared.values()].includes(last);
    const onlyRenames = exprsOfDefinitions(outputs).every(
      (expr) => expr.args.length === 0 && expr !== positionOf(flow),
    );
    if (readsLast && onlyRenames && flow.steps.length === 0) {
      // The breaker before can give these columns itself, which saves a copy.
      const { sink, ...rest } = pipelines.pop()!;
      const inline = inliner(sink.outputs.map((output, index) => ({ ...output, column: flow.source.columns[index]! })));
      pipelines.push({ ...rest, sink: { ...sink, outputs: outputs.map((output) => mapDefinition(output, inline)) } });
    } else {
      close(flow, { kind: "collect", outputs });
    }
    return pipelines.length - 1;
  }

  function reuse({ index, copies }: Reuse): Flow {
    const tree = query.shared![index]!;
    if (!shared.has(index)) shared.set(index, collect(flowOf(tree), schemaOf(tree)));
    const columns = schemaOf(tree).map(
      (each) => copies.find(({ source }) => source === each)?.column ?? newColumn(each.name, each.type),
    );
    const flow = start({ kind: "pipelines", indexes: [shared.get(index)!], columns });
    const reads = (source: Column): Definition => flow.row.get(columns[schemaOf(tree).indexOf(source)]!)!;
    return { ...flow, row: rowOf(copies.map(({ column, source }) => ({ ...reads(source), column }))) };
  }

  function lower(plan: Plan): Flow {
    if (plan.kind === "scan") return start({ kind: "table", table: plan.table, columns: plan.columns });
    if (plan.kind === "aggregate") return lowerAggregate(cutter, plan);
    if (plan.kind === "window") return lowerWindow(cutter, plan);
    if (plan.kind === "join") return lowerJoin(cutter, plan);
    if (plan.kind === "repeat") return lowerRepeat(cutter, plan);
    if (plan.kind === "mapBatches") return lowerMapBatches(cutter, plan);
    if (plan.kind === "reuse") return reuse(plan);
    if (plan.kind === "concat") {
      const indexes = plan.parts.map(({ input, columns }) => collect(flowOf(input), columns));
      return start({ kind: "pipelines", indexes, columns: plan.columns });
    }
    const flow = flowOf(plan.input);
    switch (plan.kind) {
      case "filter":
        return withStep(flow, { kind: "filter", predicate: inliner(flow.row.values())(plan.predicate) });
      case "guard": {
        const inline = inliner(flow.row.values());
        return withStep(flow, { kind: "guard", checks: plan.checks.map((check) => mapCheck(check, inline)) });
      }
      case "project":
        return project(flow, plan, optimize);
      case "number": {
        const skipsRows = flow.source.kind === "join" || flow.steps.some(({ kind }) => kind === "filter");
        const counted =
          plan.dense && skipsRows ? close(flow, { kind: "collect", outputs: [...flow.row.values()] }) : flow;
        return {
          ...counted,
          counted: counted.counted || plan.dense,
          row: rowOf([...counted.row.values(), { column: plan.column, value: positionOf(counted), valid: TRUE }]),
        };
      }
      case "sort":
        return close(flow, sortSink(plan, flow.row));
      case "limit":
        return close(flow, { kind: "collect", outputs: [...flow.row.values()], limit: plan.count });
    }
  }

  const last = flowOf(query.plan);
  const columns = query.outputs.map(({ column }) => column);
  at(originOfPlan(query.plan), () => collect(last, columns));
  const result = query.outputs.map(({ name, column }) => ({ name, type: column.type }));
  return { name: query.name, position: query.position, parameters: query.parameters, pipelines, result };
}
