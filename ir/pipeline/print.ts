import { TRUE } from "../expr/build.js";
import { ExprPrinter, printName } from "../expr/print.js";
import type { Print } from "../plan/operators/operator.js";
import { printCheck, printColumns, printDefinition } from "../plan/parts.js";
import { indent } from "../plan/print.js";
import type { Pipeline, Program, Sink, Source, Step } from "./nodes.js";
import { checksOf, exprsOfSink, exprsOfSource, exprsOfStep, recordExprsOf, shapeOf, upstreamsOf } from "./traverse.js";

function printStep(print: Print, step: Step): string[] {
  if (step.kind === "filter") return [print(step.predicate)];
  return step.kind === "guard" ? step.checks.map((check) => printCheck(print, check)) : step.values.map(print);
}

function printSink(printer: ExprPrinter, sink: Sink): string[] {
  let heading = "";
  const intake = printer.section(exprsOfSink(sink), (print) => {
    const [first, ...rest] = shapeOf(sink).describe(sink, printer, print);
    heading = first;
    return rest;
  });
  if (!shapeOf(sink).fields) return [heading, ...indent(intake)];
  const output = printer.section(recordExprsOf(sink), (print) => [
    ...checksOf(sink).map((check) => printCheck(print, check)),
    ...sink.outputs.map((each) => printDefinition(printer, print, each)),
  ]);
  return [heading, ...indent(intake), "output", ...indent(output)];
}

function printSource(printer: ExprPrinter, source: Source): string[] {
  if (source.kind === "table") return [`table ${printName(source.table.name)}`];
  const upstreams = `pipeline ${upstreamsOf(source).join(" and ")}`;
  if (source.kind === "pipelines") return [upstreams];
  if (source.kind === "mapped") return [`${printName(source.mapper.name)} of ${upstreams}`];
  if (source.kind === "repeat") return [`repeats of ${upstreams}`];
  const { how, left, right, condition, checks } = source;
  return [
    `${how} join of ${upstreams}`,
    ...left.keys.map((key, index) => `on ${printer.column(key)} = ${printer.column(right.keys[index]!)}`),
    ...printer.section(exprsOfSource(source), (print) => [
      ...checks.map((check) => printCheck(print, check)),
      ...(condition === TRUE ? [] : [`where ${print(condition)}`]),
    ]),
    ...[left, right].flatMap(({ keys, filters }) =>
      filters.map(({ key, column }) => `${printer.column(keys[key]!)} may filter ${printer.column(column)}`),
    ),
  ];
}

function printPipeline(
  printer: ExprPrinter,
  { source, steps, sink }: Pipeline,
  index: number,
  notes: readonly string[],
): string[] {
  const [origin, ...details] = printSource(printer, source);
  const heading = `pipeline ${index} from ${origin} ${printColumns(printer, source.columns)}`;
  const body = steps.flatMap((step) => [
    step.kind,
    ...indent(printer.section(exprsOfStep(step), (print) => printStep(print, step))),
  ]);
  return [heading, ...indent([...notes, ...details, ...body, ...printSink(printer, sink)])];
}

/** `notesOn` gives lines to put under the heading of a pipeline. */
export function printProgram(
  { pipelines }: Program,
  notesOn: (index: number) => string[] = () => [],
  printer: ExprPrinter = new ExprPrinter(),
): string {
  return pipelines.flatMap((pipeline, index) => printPipeline(printer, pipeline, index, notesOn(index))).join("\n");
}
