import type { QuerySpec, StageSpec } from "../contract/manifest.js";
import type { PipelineDescription, QueryDescription } from "./api.js";

function describePipeline({ source, sink, outputs, operators = [] }: StageSpec, query: QuerySpec): PipelineDescription {
  const join = "join" in source ? source.join : undefined;
  return {
    table: "table" in source ? query.tables[source.table]!.name : undefined,
    reads: "stages" in source ? source.stages : [],
    join: join && { how: join.how, keepsOrder: join.ordered, keys: [join.left.keys, join.right.keys] },
    mapper: "mapper" in source ? source.mapper.name : undefined,
    sink: sink.kind,
    hasLimit: "limit" in sink && sink.limit !== undefined,
    outputs,
    operators: operators.map(({ label }) => label),
  };
}

/** A copy, without what only the runtime needs. */
export function describeQuery(query: QuerySpec): QueryDescription {
  const { name, code, parameters, result, stages, cut } = query;
  const pipelines = stages.map((stage) => describePipeline(stage, query));
  return structuredClone({ name, code, parameters, result, pipelines, cut });
}
