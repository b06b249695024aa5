// The one place where sinks are registered. Their native halves are in runtime/native/gpu/operators.cc.
import type { Sink } from "../ir/pipeline/nodes.js";
import { aggregateSink } from "./aggregate/index.js";
import { collectSink } from "./sinks/collect.js";
import type { SinkGenerator } from "./sinks/sink.js";
import { sortSink } from "./sinks/sort.js";

export const SINKS: { readonly [Kind in Sink["kind"]]?: SinkGenerator<Kind> } = {
  collect: collectSink,
  sort: sortSink,
  aggregate: aggregateSink,
};
