import { valueTypeOf, type Column, type Expr } from "../../expr/node.js";
import type { ExprPrinter } from "../../expr/print.js";
import type { Check } from "../../plan/nodes.js";
import type { Print } from "../../plan/operators/operator.js";
import { ensure } from "../../verify.js";
import type { Stored } from "../nodes.js";

/** What passes need to know of one kind of sink. */
export interface SinkShape<Sink> {
  /** What it evaluates for each row that reaches it. */
  rowExprs(sink: Sink): Expr[];
  /** The fields of its records, which its outputs read. Without them, outputs read the source. */
  fields?(sink: Sink): Column[];
  /** What each record must pass before it is given out. */
  checks?(sink: Sink): readonly Check[];
  /** A heading, then what it does with a row. */
  describe(sink: Sink, printer: ExprPrinter, print: Print): [string, ...string[]];
  verify?(sink: Sink): void;
}

export function printStored(printer: ExprPrinter, print: Print, stored: readonly Stored[]): string[] {
  return stored.map(({ field, value }) => `${printer.column(field)} = ${print(value)}`);
}

export function verifyStored(stored: readonly Stored[]): void {
  for (const { field, value } of stored)
    ensure(value.type === valueTypeOf(field.type), `a sink stores a ${value.type} in ${field.name}`);
}
