import { ExprPrinter, printName } from "../expr/print.js";
import type { Print } from "../plan/operators/operator.js";
import { printCheck, printDefinition } from "../plan/parts.js";
import { indent } from "../plan/print.js";
import type { Pipeline, Program, Sink, Step } from "./nodes.js";
import { checksOf, exprsOfSink, exprsOfStep, recordExprsOf, shapeOf } from "./traverse.js";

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

function printPipeline(printer: ExprPrinter, { source, steps, sink }: Pipeline, index: number): string[] {
  const origin = source.kind === "table" ? `table ${printName(source.table.name)}` : `pipeline ${source.index}`;
  const heading = `pipeline ${index} from ${origin} [${source.columns.map((each) => printer.column(each)).join(", ")}]`;
  const body = steps.flatMap((step) => [
    step.kind,
    ...indent(printer.section(exprsOfStep(step), (print) => printStep(print, step))),
  ]);
  return [heading, ...indent([...body, ...printSink(printer, sink)])];
}

export function printProgram({ pipelines }: Program): string {
  const printer = new ExprPrinter();
  return pipelines.flatMap((pipeline, index) => printPipeline(printer, pipeline, index)).join("\n");
}
