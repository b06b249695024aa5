import { formatType } from "../../runtime/contract/column-type.js";
import { valueTypeOf, type ValueType } from "../expr/node.js";
import { verifyCheck, verifyDefinition, verifyExprs } from "../plan/verify.js";
import { ensure } from "../verify.js";
import type { Fold, Pipeline, Program, Sink } from "./nodes.js";
import { exprsOfSink, exprsOfStep, fieldsOf, recordExprsOf } from "./traverse.js";

const FOLD_INPUTS: Record<Fold["op"], ValueType> = {
  addInt: "int",
  addWide: "int",
  addFloat: "float",
  min: "int",
  max: "int",
  minString: "string",
  maxString: "string",
};

function verifySink(where: string, sink: Sink): void {
  sink.outputs.forEach(verifyDefinition);
  if (sink.kind === "collect") return;
  verifyExprs(`the output of ${where}`, recordExprsOf(sink), fieldsOf(sink));
  const stored = sink.kind === "sort" ? [...sink.order, ...sink.payload] : [...sink.words, ...sink.strings];
  for (const { field, value } of stored) {
    ensure(value.type === valueTypeOf(field.type), `${where} stores a ${value.type} in ${field.name}`);
  }
  for (const { op, input } of sink.kind === "aggregate" ? sink.folds : []) {
    ensure(input.type === FOLD_INPUTS[op], `${where} gives ${op} a ${input.type}`);
  }
}

function verifyPipeline({ source, steps, sink }: Pipeline, index: number, all: readonly Pipeline[]): void {
  const where = `pipeline ${index}`;
  if (source.kind === "pipeline") {
    const given = source.index < index ? all[source.index]!.sink.outputs.map(({ column }) => column.id) : undefined;
    ensure(given?.join() === source.columns.map(({ id }) => id).join(), `${where} reads what no earlier one gives`);
  }
  verifyExprs(where, [...steps.flatMap(exprsOfStep), ...exprsOfSink(sink)], source.columns);
  for (const step of steps) {
    if (step.kind === "filter") ensure(step.predicate.type === "bool", `${where} filters by no boolean`);
    if (step.kind === "guard") step.checks.forEach(verifyCheck);
  }
  verifySink(where, sink);
}

export function verifyProgram({ pipelines, result }: Program): void {
  pipelines.forEach(verifyPipeline);
  const given = pipelines.at(-1)?.sink.outputs.map(({ column }) => formatType(column.type));
  ensure(
    given?.join() === result.map(({ type }) => formatType(type)).join(),
    "the last pipeline does not give the result",
  );
}
