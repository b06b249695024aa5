import type { Expr } from "../expr/node.js";
import { ExprPrinter, printName } from "../expr/print.js";
import { indent, printCheck, printCount, printDefinition } from "../plan/print.js";
import type { Pipeline, Program, Sink, Step, Stored } from "./nodes.js";
import { exprsOfFold, exprsOfSink, exprsOfStep, recordExprsOf } from "./traverse.js";

type Print = (expr: Expr) => string;

function printStep(print: Print, step: Step): string[] {
  if (step.kind === "filter") return [print(step.predicate)];
  return step.kind === "guard" ? step.checks.map((check) => printCheck(print, check)) : step.values.map(print);
}

function printSink(printer: ExprPrinter, sink: Sink): string[] {
  const outputs = (print: Print): string[] => sink.outputs.map((each) => printDefinition(printer, print, each));
  const intake = printer.section(exprsOfSink(sink), (print) => {
    const stored = ({ field, value }: Stored): string => `${printer.column(field)} = ${print(value)}`;
    if (sink.kind === "collect") return outputs(print);
    if (sink.kind === "sort") return [...sink.order, ...sink.payload].map(stored);
    const folds = sink.folds.map(
      (fold) =>
        `${fold.fields.map((field) => printer.column(field)).join(", ")} <- ${exprsOfFold(fold).map(print).join(" if ")}`,
    );
    return [...[...sink.words, ...sink.strings].map(stored), ...folds];
  });
  const limit = sink.kind === "aggregate" || sink.limit === undefined ? "" : ` limit ${printCount(sink.limit)}`;
  const lines = [sink.kind + limit, ...indent(intake)];
  if (sink.kind === "collect") return lines;
  const checks = sink.kind === "aggregate" ? sink.checks : [];
  const output = printer.section(recordExprsOf(sink), (print) => [
    ...checks.map((check) => printCheck(print, check)),
    ...outputs(print),
  ]);
  return [...lines, "output", ...indent(output)];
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
