import { formatType, type Field } from "../../runtime/contract/column-type.js";
import { verifyCheck, verifyDefinition } from "../plan/parts.js";
import { verifyExprs } from "../plan/verify.js";
import { ensure } from "../verify.js";
import type { Pipeline, Program, Sink } from "./nodes.js";
import { exprsOfSink, exprsOfSource, exprsOfStep, fieldsOf, recordExprsOf, shapeOf, upstreamsOf } from "./traverse.js";

function verifySink(where: string, sink: Sink): void {
  sink.outputs.forEach(verifyDefinition);
  if (shapeOf(sink).fields) verifyExprs(`the output of ${where}`, recordExprsOf(sink), fieldsOf(sink));
  shapeOf(sink).verify?.(sink);
}

function verifyPipeline({ source, steps, sink }: Pipeline, index: number, all: readonly Pipeline[]): void {
  const where = `pipeline ${index}`;
  const kindsOf = (columns: readonly Field[]): string => columns.map(({ type }) => type.kind).join();
  upstreamsOf(source).forEach((upstream, side) => {
    const given = upstream < index ? kindsOf(all[upstream]!.sink.outputs.map(({ column }) => column)) : undefined;
    const { columns } = source.kind === "join" ? [source.left, source.right][side]! : source;
    const read = source.kind === "repeat" ? source.stored : columns;
    ensure(
      given === kindsOf(source.kind === "mapped" ? source.mapper.takes : read),
      `${where} reads what no earlier one gives`,
    );
  });
  verifyExprs(
    where,
    [...exprsOfSource(source), ...steps.flatMap(exprsOfStep), ...exprsOfSink(sink)],
    [...source.columns, source.position],
  );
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
