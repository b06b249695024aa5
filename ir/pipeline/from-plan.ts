import type { Plan, Project, Query } from "../plan/nodes.js";
import { TRUE } from "../expr/build.js";
import { exprsOfDefinitions, mapCheck, mapDefinition } from "../plan/parts.js";
import { inliner, positionOf, rowOf, start, withStep, type Cutter, type Flow } from "./flow.js";
import type { Pipeline, Program, Sink } from "./nodes.js";
import { lowerAggregate } from "./operators/aggregate.js";
import { lowerWindow } from "./operators/window.js";
import { sortSink } from "./sort-records.js";

function project(flow: Flow, { keep, define }: Project, fuse: boolean): Flow {
  const inline = inliner(flow.row.values());
  const defined = define.map((definition) => mapDefinition(definition, inline));
  const next = { ...flow, row: rowOf([...keep.map((column) => flow.row.get(column)!), ...defined]) };
  return fuse || defined.length === 0 ? next : withStep(next, { kind: "compute", values: exprsOfDefinitions(defined) });
}

/** Cuts a plan at the operators that must see all their input. With `fuse`, projections store nothing. */
export function planToPipelines(query: Query, { fuse }: { fuse: boolean }): Program {
  const pipelines: Pipeline[] = [];
  const cutter: Cutter = { flowOf, close };

  function close({ source, steps }: Flow, sink: Sink): Flow {
    pipelines.push({ source, steps, sink });
    return start({ kind: "pipeline", index: pipelines.length - 1, columns: sink.outputs.map(({ column }) => column) });
  }

  function flowOf(plan: Plan): Flow {
    if (plan.kind === "scan") return start({ kind: "table", table: plan.table, columns: plan.columns });
    if (plan.kind === "aggregate") return lowerAggregate(cutter, plan);
    if (plan.kind === "window") return lowerWindow(cutter, plan);
    if (plan.kind === "join" || plan.kind === "concat" || plan.kind === "reuse")
      throw new Error(`${plan.kind} is not lowered yet`);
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
      case "number": {
        const skipsRows = flow.steps.some(({ kind }) => kind === "filter");
        const counted =
          plan.dense && skipsRows ? close(flow, { kind: "collect", outputs: [...flow.row.values()] }) : flow;
        return {
          ...counted,
          row: rowOf([...counted.row.values(), { column: plan.column, value: positionOf(counted), valid: TRUE }]),
        };
      }
      case "sort":
        return close(flow, sortSink(plan, flow.row));
      case "limit":
        return close(flow, { kind: "collect", outputs: [...flow.row.values()], limit: plan.count });
    }
  }

  const flow = flowOf(query.plan);
  const outputs = query.outputs.map(({ column }) => flow.row.get(column)!);
  const onlyRenames =
    flow.steps.length === 0 &&
    exprsOfDefinitions(outputs).every((expr) => expr.args.length === 0 && expr !== positionOf(flow));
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
