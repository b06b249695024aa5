import type { Column, Expr } from "../expr/node.js";
import { exprsOfChecks, exprsOfDefinitions } from "../plan/traverse.js";
import type { AggregateSink, Fold, Sink, SortSink, Step } from "./nodes.js";

/** What a step evaluates when no row fails. */
export function hotExprsOfStep(step: Step): Expr[] {
  if (step.kind === "filter") return [step.predicate];
  return step.kind === "guard" ? step.checks.map(({ when }) => when) : [...step.values];
}

export function exprsOfStep(step: Step): Expr[] {
  return step.kind === "guard" ? exprsOfChecks(step.checks) : hotExprsOfStep(step);
}

export function exprsOfFold(fold: Fold): Expr[] {
  return "when" in fold ? [fold.input, fold.when] : [fold.input];
}

/** What a sink evaluates for each row that reaches it. */
export function exprsOfSink(sink: Sink): Expr[] {
  switch (sink.kind) {
    case "collect":
      return exprsOfDefinitions(sink.outputs);
    case "aggregate":
      return [...[...sink.words, ...sink.strings].map(({ value }) => value), ...sink.folds.flatMap(exprsOfFold)];
    case "sort":
      return [...sink.order, ...sink.payload].map(({ value }) => value);
  }
}

export function fieldsOf(sink: AggregateSink | SortSink): Column[] {
  if (sink.kind === "sort") return [...sink.order, ...sink.payload].map(({ field }) => field);
  const fieldOf = ({ field }: { field: Column }): Column => field;
  return [...sink.words.map(fieldOf), ...sink.folds.flatMap(({ fields }) => fields), ...sink.strings.map(fieldOf)];
}

/** What a sink evaluates for each record that it gives out. */
export function recordExprsOf(sink: AggregateSink | SortSink): Expr[] {
  return [...exprsOfDefinitions(sink.outputs), ...exprsOfChecks(sink.kind === "aggregate" ? sink.checks : [])];
}
